package oidc

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/onboarding"
)

type configuration struct {
	Issuer                string   `json:"issuer"`
	Authorization         string   `json:"authorization_endpoint"`
	Token                 string   `json:"token_endpoint"`
	UserInfo              string   `json:"userinfo_endpoint"`
	Keys                  string   `json:"jwks_uri"`
	Revocation            string   `json:"revocation_endpoint"`
	EndSession            string   `json:"end_session_endpoint"`
	Scopes                []string `json:"scopes_supported"`
	Claims                []string `json:"claims_supported"`
	ResponseTypes         []string `json:"response_types_supported"`
	ResponseModes         []string `json:"response_modes_supported"`
	GrantTypes            []string `json:"grant_types_supported"`
	SubjectTypes          []string `json:"subject_types_supported"`
	Algorithms            []string `json:"id_token_signing_alg_values_supported"`
	TokenAuthMethods      []string `json:"token_endpoint_auth_methods_supported"`
	RevocationAuthMethods []string `json:"revocation_endpoint_auth_methods_supported"`
	ChallengeMethods      []string `json:"code_challenge_methods_supported"`
	Prompts               []string `json:"prompt_values_supported"`
	IssuerInResponse      bool     `json:"authorization_response_iss_parameter_supported"`
	RequestURI            bool     `json:"request_uri_parameter_supported"` // if it were left out, it would mean true
}

func (p *Provider) discover(c *web.Call) error {
	issuer, authMethods := p.issuer(c), []string{"client_secret_basic", "client_secret_post", "none"}
	c.JSON(http.StatusOK, configuration{
		Issuer: issuer, Authorization: issuer + "/authorize", Token: issuer + "/token", UserInfo: issuer + "/userinfo",
		Keys: issuer + "/jwks", Revocation: issuer + "/revoke", EndSession: issuer + "/sign-out",
		Scopes: onboarding.Scopes,
		Claims: []string{
			"sub", "iss", "aud", "exp", "iat", "auth_time", "nonce", "sid", "tenants", "email", "email_verified",
			"name", "given_name", "family_name", "middle_name", "nickname", "preferred_username", "profile", "picture", "website",
			"gender", "birthdate", "zoneinfo", "locale", "updated_at", "phone_number", "phone_number_verified", "address",
		},
		ResponseTypes: []string{"code"}, ResponseModes: []string{"query"}, GrantTypes: []string{"authorization_code", "refresh_token"},
		SubjectTypes: []string{"public"}, Algorithms: []string{"RS256"}, ChallengeMethods: []string{"S256"},
		TokenAuthMethods: authMethods, RevocationAuthMethods: authMethods,
		Prompts: []string{"none", "login", "create", "consent", "select_account"}, IssuerInResponse: true,
	})
	return nil
}

func (p *Provider) publishKeys(c *web.Call) error {
	set, err := p.Uses.Tokens.KeySet(c.Ctx, c.App().UUID)
	if err == nil {
		c.JSON(http.StatusOK, set)
	}
	return err
}

package oidc

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account/token"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

type tokenAnswer struct {
	AccessToken  string `json:"access_token"`
	TokenType    string `json:"token_type"`
	ExpiresIn    int    `json:"expires_in"`
	RefreshToken string `json:"refresh_token"`
	IDToken      string `json:"id_token,omitempty"`
	Scope        string `json:"scope"`
}

func (p *Provider) issueTokens(c *web.Call) error {
	form, err := readClientsForm(c)
	if err != nil {
		return err
	}
	input, err := readGrant(form)
	if err != nil {
		return err
	}
	grant, err := p.Uses.Tokens.Issue(c.Ctx, c.Caller, input)
	if problem.In(err) != nil {
		return refuse("invalid_grant", "The code or refresh token is unknown, used or expired, or redirect_uri or code_verifier does not fit it.")
	} else if err != nil {
		return err
	}
	c.Header("Pragma", "no-cache")
	c.JSON(http.StatusOK, tokenAnswer{
		AccessToken: grant.AccessToken, TokenType: "Bearer", ExpiresIn: int(c.App().AccessTokenLifetime),
		RefreshToken: grant.RefreshToken, IDToken: grant.IDToken, Scope: grant.Scope,
	})
	return nil
}

func readGrant(form url.Values) (input onboarding.TokenInput, err error) {
	input.Protocol = store.OpenID
	switch form.Get("grant_type") {
	case "authorization_code":
		// A URL that PostgreSQL could not compare cannot be a registered one.
		redirect := strings.ToValidUTF8(strings.ReplaceAll(form.Get("redirect_uri"), "\x00", "?"), "?")
		input.Redemption.Code = form.Get("code")
		input.Redemption.Binding = store.CodeBinding{RedirectURI: redirect, Challenge: token.Challenge(form.Get("code_verifier"))}
		return input, require(form, "code", "redirect_uri")
	case "refresh_token":
		input.RefreshToken = form.Get("refresh_token")
		return input, require(form, "refresh_token")
	}
	return input, cmp.Or(require(form, "grant_type"), error(refuse("unsupported_grant_type", "Use authorization_code or refresh_token.")))
}

// revoke answers 200 for an unknown token too, as RFC 7009 asks.
func (p *Provider) revoke(c *web.Call) error {
	form, err := readClientsForm(c)
	if err != nil {
		return err
	}
	if err := require(form, "token"); err != nil {
		return err
	}
	if err := p.Uses.Tokens.Revoke(c.Ctx, c.Caller, form.Get("token")); err != nil {
		return err
	}
	c.AbortWithStatus(http.StatusOK)
	return nil
}

func require(form url.Values, names ...string) error {
	for _, name := range names {
		if form.Get(name) == "" {
			return refuse("invalid_request", name+" is missing.")
		}
	}
	return nil
}

const formType = "application/x-www-form-urlencoded"

// readClientsForm reads the body, and authenticates the client by Basic or by the form.
func readClientsForm(c *web.Call) (url.Values, error) {
	if !strings.EqualFold(c.ContentType(), formType) {
		return nil, refuse("invalid_request", "Send the body as "+formType+".")
	}
	form, err := c.Form()
	if err != nil {
		return nil, err
	}
	if repeats(form, "grant_type", "code", "redirect_uri", "code_verifier", "refresh_token", "token", "client_id", "client_secret") {
		return nil, errRepeated
	}
	id, secret := form.Get("client_id"), form.Get("client_secret")
	if user, password, basic := c.Request.BasicAuth(); basic {
		// Both are form-encoded (RFC 6749, section 2.3.1). One that cannot be decoded turns empty, and is then wrong.
		user, _ = url.QueryUnescape(user)
		password, _ = url.QueryUnescape(password)
		if cmp.Or(id, user) != user || cmp.Or(secret, password) != password {
			return nil, refuse("invalid_request", "The form and the Authorization header name different credentials.")
		}
		id, secret = user, password
	}
	if !c.NamesApp(id) || !c.App().IsClientSecret(secret) {
		if c.GetHeader("Authorization") != "" { // a browser would ask its user for a password
			c.Header("WWW-Authenticate", `Basic realm="gangway"`)
		}
		return nil, oauthError{http.StatusUnauthorized, "invalid_client", "Send the app's id as client_id, and its client secret if and only if it has one."}
	}
	return form, nil
}

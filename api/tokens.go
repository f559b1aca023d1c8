package api

import (
	"net/http"
	"strconv"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/token"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

type tokensView struct {
	AccessToken  string `json:"accessToken"`
	IDToken      string `json:"idToken"`
	RefreshToken string `json:"refreshToken"`
	TokenType    string `json:"tokenType"`
	RedirectURI  string `json:"redirectUri"`
	ExpiresIn    string `json:"expiresIn"` // not a duration: Userdocks puts the time of the expiry here
}

// issueTokens recognises a refresh by its token and not by grant_type,
// because the Userdocks client sends "authorization_code" for both.
func (s *server) issueTokens(c *web.Call) error {
	in, err := s.publicBody(c, "client_id")
	if err != nil {
		return err
	}
	input := onboarding.TokenInput{Nonce: fields.Or(in, "nonce", verbatim, ""), RefreshToken: fields.Or(in, "refresh_token", shortLine, "")}
	if input.RefreshToken == "" {
		input.Redemption = readRedemption(in)
	}
	grant, err := s.uses.Tokens.Issue(c.Ctx, c.CallerWith(in), input)
	return sendOne(c, http.StatusCreated, "tokens", tokensView{
		AccessToken: grant.AccessToken, IDToken: grant.IDToken, RefreshToken: grant.RefreshToken, TokenType: "Bearer",
		RedirectURI: grant.RedirectURI, ExpiresIn: strconv.FormatInt(grant.ExpiresAt.Unix(), 10),
	}, err)
}

func readRedemption(in *fields.Reader) store.Redemption {
	fields.Optional(in, "grant_type", account.OneOf("authorization_code"))
	r := store.Redemption{
		Code:    fields.Required(in, "code", shortLine),
		Scope:   fields.Or(in, "scope", account.Line(1000), ""),
		Binding: store.CodeBinding{RedirectURI: fields.Required(in, "redirect_uri", verbatim), State: fields.Or(in, "state", verbatim, "")},
	}
	r.Binding.Challenge = token.Challenge(fields.Or(in, "code_verifier", shortLine, fields.Or(in, "codeVerifier", shortLine, "")))
	return r
}

func (s *server) signOut(c *web.Call) error {
	return sendNone(c, "tokens", s.store.Sessions.End(c.Ctx, c.Bearer.Session))
}

package oidc

import (
	"errors"
	"net/http"
	"strings"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account/token"
	"github.com/gangway/gangway/internal/onboarding"
)

func (p *Provider) userInfo(c *web.Call) error {
	accessToken := c.BearerToken()
	if accessToken == "" && c.IsWrite() && strings.EqualFold(c.ContentType(), formType) {
		form, err := c.Form()
		if err != nil {
			return err
		}
		accessToken = form.Get("access_token")
	}
	info, err := p.Uses.Tokens.UserInfo(c.Ctx, c.Caller, accessToken)
	var refusal oauthError
	switch {
	case err == nil:
		c.JSON(http.StatusOK, info)
		return nil
	case errors.Is(err, token.ErrInvalid):
		refusal = oauthError{http.StatusUnauthorized, "invalid_token", "Send a current access token of this app."}
	case errors.Is(err, onboarding.ErrNoOpenIDScope):
		refusal = oauthError{http.StatusForbidden, "insufficient_scope", "The token needs the scope openid."}
	default:
		return err
	}
	challenge := "Bearer" // RFC 6750 gives no error code to a request without a token
	if accessToken != "" {
		challenge += ` error="` + refusal.Code + `"`
	}
	c.Header("WWW-Authenticate", challenge)
	return refusal
}

// Package oidc makes each app an OpenID Connect provider, with the code flow only. Its one client is the app itself.
package oidc

import (
	"errors"
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/gangway/gangway/api/internal/pages"
	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// Options say what a Provider works with.
type Options struct {
	Uses      *onboarding.UseCases
	Store     *store.Store
	Site      *pages.Site
	Log       *slog.Logger
	PublicURL string
}

// Provider serves the endpoints of all apps. The end-session endpoint is a page, and lies in package pages.
type Provider struct{ Options }

// New returns the endpoints.
func New(options Options) *Provider { return &Provider{options} }

// AddRoutes adds the endpoints to the router of the issuers.
func (p *Provider) AddRoutes(r gin.IRoutes) {
	door := web.Door{Log: p.Log, Show: showRefusal}
	endpoint := func(handle web.Step) gin.HandlerFunc {
		return door.Route(web.GrantOrigin(p.Uses.Apps), web.FindIssuersApp(p.Uses.Apps), func(c *web.Call) error {
			err := handle(c)
			if refusal, ok := errors.AsType[oauthError](err); ok {
				c.JSON(refusal.status, refusal)
				return nil
			}
			return err
		})
	}
	r.GET("/.well-known/openid-configuration", endpoint(p.discover))
	r.GET("/jwks", endpoint(p.publishKeys))
	r.POST("/token", endpoint(p.issueTokens))
	r.POST("/revoke", endpoint(p.revoke))
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		r.Handle(method, "/userinfo", endpoint(p.userInfo))
		r.Handle(method, "/authorize", p.Site.Route(p.authorize))
	}
}

func (p *Provider) issuer(c *web.Call) string { return appconf.Issuer(p.PublicURL, c.App().UUID) }

// oauthError is an error as RFC 6749 spells it. Its description must be ASCII without " and \.
type oauthError struct {
	status      int
	Code        string `json:"error"`
	Description string `json:"error_description"`
}

func (e oauthError) Error() string { return e.Code + ": " + e.Description }

func refuse(code, description string) oauthError {
	return oauthError{http.StatusBadRequest, code, description}
}

// showRefusal spells the errors that all doors share.
func showRefusal(c *web.Call, r web.Refusal) {
	code := "invalid_request"
	switch r.Status {
	case http.StatusForbidden:
		code = "unauthorized_client"
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		code = "temporarily_unavailable"
	case http.StatusInternalServerError:
		code = "server_error"
	}
	c.JSON(r.Status, oauthError{Code: code, Description: r.Problems.Error()})
}

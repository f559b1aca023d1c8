package web

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// GrantOrigin returns a step that finds the app of the Origin header, and lets that app's pages read the answer.
func GrantOrigin(apps *onboarding.Apps) Step {
	return func(c *Call) error {
		c.Header("Vary", "Origin")
		sent := c.GetHeader("Origin")
		origin, invalid := appconf.ParseOrigin(sent)
		// Outside the API and the issuers there is no grant. The Userdocks client asks there for a worker script, and would run our 404.
		inAPI := strings.HasPrefix(c.Request.URL.Path, "/api/")
		if invalid != nil || !inAPI && !strings.HasPrefix(c.Request.URL.Path, "/a/") {
			return nil
		}
		app, err := apps.ByOrigin(c.Ctx, origin)
		if errors.Is(err, store.ErrNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		if !inAPI && !strings.HasPrefix(c.Request.URL.Path, appconf.Issuer("", app.UUID)+"/") {
			return nil
		}
		c.OriginApp = app
		c.Header("Access-Control-Allow-Origin", sent)
		// These routes use no cookies, but a client that always sends its own would otherwise be blocked.
		c.Header("Access-Control-Allow-Credentials", "true")
		c.Header("Access-Control-Expose-Headers", "Retry-After, WWW-Authenticate, Idempotency-Replayed, "+headerIgnored+", "+headerRequestID)
		return nil
	}
}

// AnswerPreflight is a step for a known path with an unknown method, where Gin has already set the Allow header.
func AnswerPreflight(c *Call) error {
	if c.Request.Method != http.MethodOptions {
		return nil
	}
	if c.OriginApp != nil {
		c.Header("Access-Control-Allow-Methods", c.Writer.Header().Get("Allow"))
		c.Header("Access-Control-Allow-Headers", c.GetHeader("Access-Control-Request-Headers"))
		c.Header("Access-Control-Max-Age", "600")
	}
	c.AbortWithStatus(http.StatusNoContent)
	return nil
}

// FindIssuersApp returns a step that sets the call's app from the path of its issuer, and refuses a disabled one.
func FindIssuersApp(apps *onboarding.Apps) Step {
	return func(c *Call) error {
		id, err := c.PathID("app")
		if err == nil {
			c.Caller.App, err = apps.ByID(c.Ctx, id)
		}
		return cmp.Or(err, c.Caller.CheckAppEnabled())
	}
}

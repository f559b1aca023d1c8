package api

import (
	"errors"
	"net/http"
	"strings"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// grantOrigin finds the app of the Origin header, and lets its pages read the answer.
func (s *server) grantOrigin(c *call) (err error) {
	c.Header("Vary", "Origin")
	sent := c.GetHeader("Origin")
	// Outside the API a 404 must stay unreadable: the Userdocks client would run it as its worker script.
	if sent == "" || !strings.HasPrefix(c.Request.URL.Path, "/api/") {
		return nil
	}
	if origin, invalid := appconf.ParseOrigin(sent); invalid == nil {
		c.originApp, err = s.apps.byOrigin(c.ctx, origin)
	}
	if c.originApp != nil {
		c.Header("Access-Control-Allow-Origin", sent)
		// We use no cookies, but a client that always sends its own would otherwise be blocked.
		c.Header("Access-Control-Allow-Credentials", "true")
		c.Header("Access-Control-Expose-Headers", "Retry-After, Idempotency-Replayed, "+headerRequestID)
	}
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	return err
}

// answerPreflight runs for a known path with an unknown method, where Gin has set Allow.
func answerPreflight(c *call) error {
	if c.Request.Method != http.MethodOptions {
		return nil
	}
	if c.originApp != nil {
		c.Header("Access-Control-Allow-Methods", c.Writer.Header().Get("Allow"))
		c.Header("Access-Control-Allow-Headers", c.GetHeader("Access-Control-Request-Headers"))
		c.Header("Access-Control-Max-Age", "600")
	}
	c.AbortWithStatus(http.StatusNoContent)
	return nil
}

// publicBody reads the body of a public route, and sets c.app from the Origin
// header or the named field. If neither names an app, c.app stays nil and the
// problem is in the Reader, so that the route can add the others.
func (s *server) publicBody(c *call, field string) (*fields.Reader, error) {
	in, err := c.body()
	if err != nil {
		return nil, err
	}
	switch id := fields.Optional(in, field, account.ParseID); {
	case c.originApp != nil && id != nil && *id != c.originApp.UUID:
		in.Fail(field, problem.New("origin_mismatch", "The Origin header belongs to another app."))
	case c.originApp != nil:
		c.app = c.originApp
	case id == nil:
		in.Fail(field, problem.New(problem.Required.Reason, "Name the app, or call from one of its registered origins."))
	default:
		c.app, err = s.apps.byID(c.ctx, *id)
	}
	if errors.Is(err, store.ErrNotFound) {
		in.Fail(field, problem.New("app_not_found", "There is no app with this id."))
		return in, nil
	}
	if c.app != nil && c.app.IsDisabled {
		return nil, errAppDisabled
	}
	return in, err
}

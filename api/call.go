package api

import (
	"context"
	"fmt"
	"net/url"
	"runtime/debug"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/requestid"
	"github.com/gangway/gangway/store"
)

const requestTimeout = 15 * time.Second

// call is one request, and what its steps have found out so far.
type call struct {
	*gin.Context
	ctx      context.Context // never pass on Gin's own, which it reuses
	query    url.Values
	received []byte // the body, once content has read it
	release  func() // gives back the place that admit took

	originApp *store.App // the app that has registered the Origin header
	app       *store.App
	user      store.Account // the one in the path, else the bearer
	tenant    store.Tenant
	bearer    *bearer // nil with an API key
}

// step is part of a route. An error or an answer ends the route.
type step func(*call) error

// json makes a route that answers in the API's envelopes.
func (s *server) json(steps ...step) gin.HandlerFunc {
	return s.route(writeRefusal, append([]step{s.grantOrigin, readQuery}, steps...))
}

// html makes a route that answers with pages.
func (s *server) html(steps ...step) gin.HandlerFunc { return s.route(s.showTrouble, steps) }

func (s *server) route(fail func(*call, refusal), steps []step) gin.HandlerFunc {
	return func(g *gin.Context) {
		id := g.Writer.Header().Get(headerRequestID)
		ctx, cancel := context.WithTimeout(requestid.With(g.Request.Context(), id), requestTimeout)
		defer cancel()
		c := &call{Context: g, ctx: ctx, release: func() {}}
		if err := c.run(steps); err != nil {
			fail(c, s.explain(c, err))
		}
	}
}

func (c *call) run(steps []step) (err error) {
	defer func() {
		c.release()
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	for _, step := range steps {
		if err := step(c); err != nil || c.Writer.Written() {
			return err
		}
	}
	return nil
}

// readQuery refuses a query that Go would otherwise read in part.
func readQuery(c *call) (err error) {
	if c.query, err = url.ParseQuery(c.Request.URL.RawQuery); err != nil {
		return problem.New("invalid_query", "The query cannot be read. Percent-encode any %% or ; in its values.")
	}
	return nil
}

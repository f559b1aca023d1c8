// Package web is what the API's doors share: a request and the steps that it goes through,
// its body, its origin, and the table that turns errors into answers.
package web

import (
	"context"
	"fmt"
	"log/slog"
	"net/url"
	"runtime/debug"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/requestid"
	"github.com/gangway/gangway/store"
)

// HeaderKey holds an API key.
const HeaderKey = "X-Api-Key"

const requestTimeout = 15 * time.Second

// Call is one request, and what its steps have found out so far.
type Call struct {
	*gin.Context
	// Ctx is the context to pass on. Gin's own must not be, because Gin reuses it for later requests.
	Ctx context.Context
	// Caller is the request as the use cases see it.
	Caller *onboarding.Request

	OriginApp *store.App    // the app that has registered the Origin header
	User      store.Account // the user in the path, or else the bearer
	Tenant    store.Tenant  // the tenant in the path
	Bearer    *Bearer       // nil unless an access token was checked

	// Authenticated is set once an API key or access token has passed.
	Authenticated bool

	queryValues url.Values     // set by ReadQuery
	query       *fields.Reader // set by ReadQuery
	body        *fields.Reader // set by Body
	bodyRead    bool
}

// Bearer is a signed-in user.
type Bearer struct {
	User, Session uuid.UUID
	Team          onboarding.Team // the path's tenant, once the membership has been checked
}

// App returns the app that the call is about, or nil while that is not known.
func (c *Call) App() *store.App { return c.Caller.App }

// NamesApp reports whether the text is the id of the call's app.
func (c *Call) NamesApp(text string) bool {
	id, err := account.ParseID(text)
	return err == nil && id == c.App().UUID
}

// ActAs says whose changes the call makes from now on.
func (c *Call) ActAs(actor store.Actor) { c.Ctx = store.WithActor(c.Ctx, actor) }

// CallerWith returns Caller, with the problems that reading the input has found.
func (c *Call) CallerWith(in *fields.Reader) *onboarding.Request {
	c.Caller.Problems = in.Problems()
	return c.Caller
}

// Step is one part of a route. The route ends at the first step that returns an error or writes an answer.
type Step func(*Call) error

// Door makes the routes that show errors in one way, such as in JSON or as a page.
type Door struct {
	Log  *slog.Logger
	Show func(*Call, Refusal)
}

// Route returns a handler that runs the steps in order.
func (d Door) Route(steps ...Step) gin.HandlerFunc {
	return func(g *gin.Context) {
		id := g.Writer.Header().Get(headerRequestID)
		ctx, cancel := context.WithTimeout(requestid.With(g.Request.Context(), id), requestTimeout)
		defer cancel()
		caller := &onboarding.Request{Client: clientAddress(g), UserAgent: g.GetHeader("User-Agent"), APIKey: g.GetHeader(HeaderKey)}
		c := &Call{Context: g, Ctx: ctx, Caller: caller}
		c.ActAs(store.Actor{Type: store.ActorUser})
		if err := c.run(steps); err != nil {
			d.refuse(c, err)
		}
	}
}

func (c *Call) run(steps []Step) (err error) {
	defer func() {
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

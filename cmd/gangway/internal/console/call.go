package console

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/requestid"
	"github.com/gangway/gangway/store"
)

const (
	requestTimeout = 15 * time.Second
	// largestForm fits two full lists of domains.
	largestForm = 256 << 10
)

// call is one request.
type call struct {
	ctx   context.Context
	w     http.ResponseWriter
	r     *http.Request
	app   *store.App // nil on the pages that are about none
	query *fields.Reader
	form  *fields.Reader

	readOnly bool
	refusal  problem.List // of the action that this page follows
	next     string       // where a finished action leads, if not to the same page
	seen     string       // the address of the person whom the page is about
}

// request is the call as the use cases see it.
func (c *call) request() *onboarding.Request {
	return &onboarding.Request{App: c.app, Problems: c.form.Problems()}
}

// page returns the page of a list that the query asks for. It has one row more than is shown, which tells whether more follow.
func (c *call) page() store.Page {
	return store.Page{After: fields.Optional(c.query, "after", account.ParseID), Limit: pageSize + 1, SkipTotal: true}
}

// formID reads a hidden field.
func (c *call) formID(name string) (uuid.UUID, error) {
	return fields.Required(c.form, name, account.ParseID), c.form.Err()
}

func (s *console) serve(handle func(*call) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx := r.Context()
		if r.Method == http.MethodPost {
			ctx = context.WithoutCancel(ctx) // a double click abandons the first request, whose outcome the second must learn
		}
		ctx, cancel := context.WithTimeout(requestid.With(ctx, uuid.NewString()), requestTimeout)
		defer cancel()
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Referrer-Policy", "same-origin")
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		c := &call{ctx: store.WithActor(ctx, store.Actor{Type: store.ActorOperator}), w: w, r: r, query: fields.FromValues(r.URL.Query()), readOnly: s.ReadOnly}
		err := s.findApp(c)
		if err == nil {
			err = handle(c)
		}
		if err != nil {
			s.showFailure(c, err)
		}
	})
}

// findApp reads the app from the path. The search, which covers all apps, has the one that it was started in as a parameter.
func (s *console) findApp(c *call) error {
	named := cmp.Or(c.r.PathValue("app"), c.query.String("app"))
	if named == "" {
		return nil
	}
	id, _ := account.ParseID(named) // no app has the zero id
	app, err := s.Store.Apps.Get(c.ctx, id)
	if err == nil {
		c.app = &app
	}
	return err
}

func (s *console) showFailure(c *call, err error) {
	status, text := http.StatusInternalServerError, "Something has gone wrong. The monitor's log has it under "+requestid.From(c.ctx)+"."
	switch {
	case errors.Is(err, errReadOnly):
		status, text = http.StatusMethodNotAllowed, "This console is read-only."
	case errors.Is(err, store.ErrNotFound):
		status, text = http.StatusNotFound, "There is no such page or record. It may have been erased."
	case problem.In(err) != nil:
		status, text = http.StatusBadRequest, err.Error()
	case store.Unavailable(err):
		status, text = http.StatusServiceUnavailable, "The database does not answer. Try again in a moment."
	default:
		s.Log.Error("request failed", "error", err, "request_id", requestid.From(c.ctx))
	}
	c.refusal = nil
	if render(c, status, "failure", http.StatusText(status), text) != nil {
		http.Error(c.w, text, status)
	}
}

package console

import (
	"cmp"
	"errors"
	"fmt"
	"html"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/requestid"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/store"
)

// action changes something. It returns what the next page is to say, or "" if it has answered itself.
type action func(*call) (notice, error)

// Every form says which load of a page it is on, and which address that page has shown.
const fieldLoad, fieldSeen = "load", "seen"

var (
	errReadOnly = errors.New("the console is read-only")
	errForm     = problem.New("invalid", "This form cannot be read. Load the page again.")

	postingForm = regexp.MustCompile(`<form method="post"[^>]*>`)
)

// stampForms adds those two fields to a finished page, so that no template can forget them.
func stampForms(page []byte, seen string) []byte {
	stamp := fmt.Sprintf(`<input type="hidden" name="%s" value="%s"><input type="hidden" name="%s" value="%s">`, fieldLoad, uuid.NewString(), fieldSeen, html.EscapeString(seen))
	return postingForm.ReplaceAllFunc(page, func(form []byte) []byte { return slices.Concat(form, []byte(stamp)) })
}

func (s *console) act(c *call, show func(*call) error, actions map[string]action) error {
	if s.ReadOnly {
		return errReadOnly
	}
	c.r.Body = http.MaxBytesReader(c.w, c.r.Body, largestForm)
	if c.r.ParseForm() != nil {
		return errForm
	}
	c.form = fields.FromValues(c.r.PostForm)
	name := c.form.String("action")
	if actions[name] == nil {
		return errForm
	}

	sent := s.submissions.of(c.r)
	sent.Lock()
	defer sent.Unlock()
	if sent.next == "" {
		done, err := actions[name](c)
		if c.refusal = refusalIn(err); c.refusal != nil {
			return show(c)
		} else if err != nil {
			return err
		}
		if s.Log.Info("console", "action", name, "app", c.app.UUID, "request_id", requestid.From(c.ctx)); done == "" {
			return nil
		}
		query := c.r.URL.Query()
		query.Set("done", string(done))
		sent.next = cmp.Or(c.next, c.r.URL.EscapedPath()) + "?" + query.Encode()
	}
	http.Redirect(c.w, c.r, sent.next, http.StatusSeeOther)
	return nil
}

// refusalIn returns what the operator can mend, or nil.
func refusalIn(err error) problem.List {
	switch {
	case errors.Is(err, onboarding.ErrAppDisabled):
		err = problem.New("app_disabled", "This app is disabled, so it sends no mail.")
	case errors.Is(err, store.ErrNotFound):
		err = problem.New("not_found", "That is no longer there. The page now shows how things stand.")
	}
	return problem.In(err)
}

// submissions remembers the forms of the last minute, so that the second press of a double click only gets the answer of the first.
type submissions struct {
	mu     sync.Mutex
	recent map[string]*submission
}

type submission struct {
	sync.Mutex
	at   time.Time
	next string // where it has led; empty until it has worked
}

func (all *submissions) of(r *http.Request) *submission {
	sent := &submission{at: time.Now()}
	if !r.PostForm.Has(fieldLoad) {
		return sent
	}
	key := string(secret.Digest(r.URL.Path + "?" + r.PostForm.Encode()))
	all.mu.Lock()
	defer all.mu.Unlock()
	maps.DeleteFunc(all.recent, func(_ string, old *submission) bool { return time.Since(old.at) > time.Minute })
	all.recent[key] = cmp.Or(all.recent[key], sent)
	return all.recent[key]
}

// Package console serves the pages for support staff. It is a door like the API's: it reads a form, calls a use case
// or the store, and shows the result. The monitor in front of it checks the password and refuses other sites' posts.
package console

import (
	"log/slog"
	"net/http"

	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// Options say what the console works with.
type Options struct {
	Store    *store.Store // must be unlocked
	Log      *slog.Logger
	Catalog  *i18n.Catalog
	Letters  *letter.Writer
	ReadOnly bool
}

type console struct {
	Options
	uses        *onboarding.UseCases
	submissions submissions
}

const (
	root     = "/console/"
	pageSize = 25
	policy   = "default-src 'none'; style-src 'self'; frame-src 'self'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

// New returns the handler of everything under /console/.
func New(options Options) http.Handler {
	s := &console{Options: options, uses: onboarding.New(onboarding.Options{Store: options.Store, Log: options.Log, Catalog: options.Catalog})}
	s.submissions.recent = make(map[string]*submission)
	mux := http.NewServeMux()
	// A page's forms post to its own address, so that a refusal can show the page again.
	page := func(path string, show func(*call) error, actions map[string]action) {
		mux.Handle("GET "+root+path, s.serve(show))
		if actions != nil {
			mux.Handle("POST "+root+path, s.serve(func(c *call) error { return s.act(c, show, actions) }))
		}
	}
	retry := map[string]action{"retry": s.retryJob}

	page("{$}", s.inFirstApp(s.showOverview), nil)
	mux.Handle("POST "+root+"{$}", s.serve(s.inFirstApp(func(c *call) error { return s.act(c, s.showOverview, retry) })))
	page("apps", s.showApps, nil)
	page("search", s.showSearch, nil)
	page("apps/{app}", s.showOverview, retry)
	page("apps/{app}/people/{who}", s.showPerson, s.personActions())
	page("apps/{app}/people/{who}/erase", s.showErasure, map[string]action{"erase": s.onPerson(s.erase)})
	page("apps/{app}/waitlist", s.showWaitlist, map[string]action{"approve": s.approve})
	page("apps/{app}/tenants", s.showTenants, nil)
	page("apps/{app}/tenants/{tenant}", s.showTenant, map[string]action{"role": s.setRole, "invite": s.inviteAgain})
	page("apps/{app}/deliveries", s.showDeliveries, retry)
	page("apps/{app}/settings", s.showSettings, map[string]action{"save": s.saveSettings})
	page("apps/{app}/mails", s.showMails, nil)
	page("apps/{app}/mails/{kind}", s.showMailBody, nil)
	page("console.css", serveStyle, nil)
	page("", func(*call) error { return store.ErrNotFound }, nil)
	return mux
}

// Package pages serves the hosted pages that mails link to. They have no scripts, and only
// a form's POST changes anything, because mail scanners open links and run scripts.
package pages

import (
	"log/slog"
	"net/http"
	"regexp"

	"github.com/gin-gonic/gin"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/onboarding"
)

// site is the hosted pages of all apps.
type site struct {
	uses    *onboarding.UseCases
	catalog *i18n.Catalog
}

// AddRoutes adds the pages to a router.
func AddRoutes(r gin.IRoutes, uses *onboarding.UseCases, catalog *i18n.Catalog, log *slog.Logger) {
	s := &site{uses: uses, catalog: catalog}
	door := web.Door{Log: log, Show: s.showTrouble}
	add := func(path string, show web.Step) {
		r.Match([]string{http.MethodGet, http.MethodHead}, path, door.Route(show))
		r.POST(path, door.Route(s.countPress, show))
	}
	add("/confirm/:hash", s.confirmPage)
	add("/invitation/:token", s.invitationPage)
	add("/reset/:hash", s.resetPage)
}

func (s *site) countPress(c *web.Call) error { return s.uses.Links.CountPress(c.Ctx, c.Caller) }

func (s *site) showTrouble(c *web.Call, r web.Refusal) {
	if s.newPage(c, "").show(r.Status, "trouble") != nil {
		c.AbortWithStatus(r.Status)
	}
}

var linkWithSlash = regexp.MustCompile(`^/(?:confirm|invitation|reset)/(\w+)/$`)

// DropSlashAfterLink is a step for unknown paths. It redirects by a relative path, which also works behind a proxy that adds a prefix.
func DropSlashAfterLink(c *web.Call) error {
	if match := linkWithSlash.FindStringSubmatch(c.Request.URL.Path); match != nil {
		c.Header("Location", "../"+match[1])
		c.AbortWithStatus(http.StatusTemporaryRedirect)
	}
	return nil
}

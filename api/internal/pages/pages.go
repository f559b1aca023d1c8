// Package pages serves the hosted pages that mails link to. They have no scripts, and only
// a form's POST changes anything, because mail scanners open links and run scripts.
package pages

import (
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/onboarding"
)

// Site is the hosted pages of all apps.
type Site struct {
	uses    *onboarding.UseCases
	catalog *i18n.Catalog
	door    web.Door
}

// New returns the pages.
func New(uses *onboarding.UseCases, catalog *i18n.Catalog, log *slog.Logger) *Site {
	s := &Site{uses: uses, catalog: catalog}
	s.door = web.Door{Log: log, Show: s.showTrouble}
	return s
}

// linkRoute is a page at /name/:tokenParam.
type linkRoute struct {
	name, tokenParam string
	show             web.Step
}

func (s *Site) resetRoute() linkRoute { return linkRoute{"reset", "hash", s.resetPage} }

func (s *Site) linkRoutes() []linkRoute {
	return []linkRoute{
		{"confirm", "hash", s.confirmPage}, {"invitation", "token", s.invitationPage}, s.resetRoute(),
		{"email", "token", s.emailPage}, {"undo", "token", s.undoPage},
	}
}

// AddRoutes adds the pages to a router.
func (s *Site) AddRoutes(r gin.IRoutes) {
	for _, page := range s.linkRoutes() {
		path := "/" + page.name + "/:" + page.tokenParam
		for _, method := range pageMethods {
			r.Handle(method, path, s.handler(method, page))
		}
	}
}

var pageMethods = []string{http.MethodGet, http.MethodHead, http.MethodPost}

func (s *Site) handler(method string, page linkRoute) gin.HandlerFunc {
	if method == http.MethodPost {
		return s.door.Route(s.countPress, page.show)
	}
	return s.door.Route(page.show)
}

func (s *Site) countPress(c *web.Call) error { return s.uses.Links.CountPress(c.Ctx, c.Caller) }

func (s *Site) showTrouble(c *web.Call, r web.Refusal) {
	if s.newPage(c, "").show(r.Status, "trouble") != nil {
		c.AbortWithStatus(r.Status)
	}
}

// Package pages serves the hosted pages: those that mails link to, and under each app's issuer sign-up, sign-in and
// the account. They have no scripts, and only a form's POST changes anything, because mail scanners open links and run scripts.
package pages

import (
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// Options say what a Site works with.
type Options struct {
	Uses    *onboarding.UseCases
	Store   *store.Store
	Catalog *i18n.Catalog
	Log     *slog.Logger
	// Without a PublicURL, only the pages that mails link to work.
	PublicURL string
}

// Site is the hosted pages of all apps.
type Site struct {
	uses      *onboarding.UseCases
	store     *store.Store
	catalog   *i18n.Catalog
	door      web.Door
	public    url.URL
	crossSite *http.CrossOriginProtection
}

// New returns the pages.
func New(options Options) *Site {
	s := &Site{uses: options.Uses, store: options.Store, catalog: options.Catalog, crossSite: http.NewCrossOriginProtection()}
	s.door = web.Door{Log: options.Log, Show: s.showTrouble}
	if public, err := url.Parse(options.PublicURL); err == nil && public.Host != "" {
		s.public = *public
		origin, _ := appconf.ParseOrigin(public.Scheme + "://" + public.Host)
		_ = s.crossSite.AddTrustedOrigin(origin) // for a proxy that changes Host; the settings have checked the URL
	}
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
		{"email", "token", s.emailPage}, {"undo", "token", s.undoPage}, {"admission", "token", s.admissionPage},
		{pathUnsubscribe, "token", s.unsubscribePage},
	}
}

var pageMethods = []string{http.MethodGet, http.MethodHead, http.MethodPost}

// AddRoutes adds the pages that mails link to.
func (s *Site) AddRoutes(r gin.IRoutes) {
	for _, page := range s.linkRoutes() {
		path := "/" + page.name + "/:" + page.tokenParam
		for _, method := range pageMethods {
			r.Handle(method, path, s.handler(method, page))
		}
	}
}

func (s *Site) handler(method string, page linkRoute) gin.HandlerFunc {
	if method == http.MethodPost && page.name != pathUnsubscribe {
		return s.door.Route(s.refuseCrossSiteLink, s.countPress, page.show)
	}
	return s.door.Route(page.show)
}

// The pages under an issuer.
const (
	pathSignUp  = "sign-up"
	pathSignIn  = "sign-in"
	pathForgot  = "forgot"
	pathVerify  = "verify"
	pathSignOut = "sign-out"
	pathAccount = "account"
	pathExport  = "account/export"
	pathTeams   = "account/teams/"
)

// AddHostedRoutes adds the other pages to the router of the issuers.
func (s *Site) AddHostedRoutes(r gin.IRoutes) {
	for path, show := range map[string]web.Step{
		pathSignUp: s.signUpPage, pathSignIn: s.signInPage, pathForgot: s.forgotPage, pathVerify: s.verifyPage,
		pathAccount: s.accountPage, pathTeams + ":tenant": s.teamPage,
	} {
		r.Match(pageMethods, "/"+path, s.Route(s.refuseCrossSite, show))
	}
	r.Match([]string{http.MethodGet, http.MethodPost}, "/"+pathSignOut, s.Route(s.signOutPage))
	r.GET("/"+pathExport, s.Route(s.exportAccount))
}

// Route makes a route under an issuer, whose errors are shown as a page.
func (s *Site) Route(steps ...web.Step) gin.HandlerFunc {
	return s.door.Route(append([]web.Step{web.FindIssuersApp(s.uses.Apps)}, steps...)...)
}

// Path returns the path of a page under the issuer of the call's app.
func (s *Site) Path(c *web.Call, page string) string {
	return appconf.Issuer(s.public.EscapedPath(), c.App().UUID) + "/" + page
}

func underIssuer(c *web.Call) bool { return strings.HasPrefix(c.FullPath(), "/a/") }

func (s *Site) countPress(c *web.Call) error { return s.uses.Links.CountPress(c.Ctx, c.Caller) }

var errCrossSite = onboarding.ForbiddenError{Reason: "cross_site", Detail: "This form was sent from another site."}

func (s *Site) refuseCrossSite(c *web.Call) error {
	if s.crossSite.Check(c.Request) != nil {
		return errCrossSite
	}
	return nil
}

// refuseCrossSiteLink lets a post pass that only says Origin: null. That is all that a link's own page sends over plain HTTP,
// or from an old browser. The link's token guards its action, and finish signs nobody in on such a post.
func (s *Site) refuseCrossSiteLink(c *web.Call) error {
	if c.GetHeader("Origin") == "null" && c.GetHeader("Sec-Fetch-Site") == "" {
		return nil
	}
	return s.refuseCrossSite(c)
}

func (s *Site) showTrouble(c *web.Call, r web.Refusal) {
	name := "trouble"
	switch {
	case c.App() != nil && errors.Is(c.Caller.CheckAppEnabled(), onboarding.ErrAppDisabled):
		name = "disabled"
	case r.Status == http.StatusNotFound:
		name = "notFound"
	}
	if s.newPage(c, "").show(r.Status, name) != nil {
		c.AbortWithStatus(r.Status)
	}
}

// ShowBadClient tells the reader that the app has sent them with a wrong parameter, and names it for the app's developer.
func (s *Site) ShowBadClient(c *web.Call, parameter string) error {
	p := s.newPage(c, "")
	p.values.Parameter = parameter
	return p.show(http.StatusBadRequest, "badClient")
}

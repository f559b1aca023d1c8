package pages

import (
	"net/http"
	"net/url"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/store"
)

// signOutPage is also OpenID Connect's end-session endpoint. A client shows that it speaks for the user
// with an id token of theirs. Without one the page asks first, or any site could sign people out.
func (s *Site) signOutPage(c *web.Call) error {
	p := s.newPage(c, "")
	p.leadsToApp = true
	if c.IsWrite() {
		if _, err := p.readForm(""); err != nil {
			return err
		}
		if !p.pressed("signOut") {
			// A client's post comes without our cookie. The same request as a GET has it.
			p.sent.Del("action")
			return c.SeeOther(appconf.WithQuery(s.Path(c, pathSignOut), p.sent))
		}
		if err := s.refuseCrossSite(c); err != nil {
			return err
		}
	}
	query := c.Request.URL.Query()
	target := query.Get("post_logout_redirect_uri")
	switch id := query.Get("client_id"); {
	case id != "" && !c.NamesApp(id):
		return s.ShowBadClient(c, "client_id")
	case target != "" && !c.App().AllowsAfterSignOut(target):
		// The reader still wants to sign out, and must not think that they have.
		p.values.Parameter = "post_logout_redirect_uri"
		signOut := p.form("signOut", "page.signOut.button")
		signOut.Target = s.Path(c, pathSignOut)
		return p.show(http.StatusBadRequest, "badClient", signOut)
	}

	unasked, err := s.signOut(p, query.Get("id_token_hint"))
	switch {
	case err != nil:
		return err
	case unasked != nil:
		p.values.Email = unasked.Email
		return p.show(http.StatusOK, "signOut", p.form("signOut", "page.signOut.button"))
	case target == "":
		return p.show(http.StatusOK, "signedOut")
	case query.Get("state") != "":
		target = appconf.WithQuery(target, url.Values{"state": {query.Get("state")}})
	}
	return c.SeeOther(target)
}

// signOut ends the browser's sign-in and the id token's. If the browser's user must be asked first, it returns them.
func (s *Site) signOut(p *page, idToken string) (unasked *store.Browser, err error) {
	browser, err := s.SignedIn(p.Call)
	if err != nil {
		return nil, err
	}
	hint, err := s.uses.Tokens.ReadHint(p.Ctx, p.Caller, idToken)
	if err != nil {
		return nil, err
	}
	if browser != nil {
		p.language = s.catalog.Best(browser.Locale, p.App().DefaultLanguage)
		if vouched := hint != nil && hint.User == browser.UUID; !vouched && !p.pressed("signOut") {
			return browser, nil
		}
		if err := s.store.Sessions.End(p.Ctx, browser.Session); err != nil {
			return nil, err
		}
	}
	s.setCookie(p.Call, sessionCookie, "")
	s.setCookie(p.Call, journeyCookie, "") // its ticket would sign in again
	if hint == nil {
		return nil, nil
	}
	return nil, s.store.Sessions.EndSignIn(p.Ctx, hint.User, hint.Session)
}

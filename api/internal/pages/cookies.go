package pages

import (
	"net/http"
	"strings"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/store"
)

// Each app has cookies of its own. They are Lax and not Strict, because people come here by links in the app and in mails.
const (
	sessionCookie = "session"
	journeyCookie = "journey"
)

func cookieName(c *web.Call, kind string) string {
	return "gangway_" + kind + "_" + strings.ReplaceAll(c.App().UUID.String(), "-", "")
}

func readCookie(c *web.Call, kind string) string {
	if c.App() == nil {
		return ""
	}
	cookie, err := c.Request.Cookie(cookieName(c, kind))
	if err != nil {
		return ""
	}
	return cookie.Value
}

// setCookie deletes the cookie for an empty value. The journey's lasts until the browser closes.
// Both must reach the mailed links' pages, which lie outside the issuer. So it is their name that ties them to an app.
func (s *Site) setCookie(c *web.Call, kind, value string) {
	cookie := &http.Cookie{ //nolint:gosec // it is Secure wherever the site is
		Name: cookieName(c, kind), Value: value, Path: s.public.EscapedPath() + "/",
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: s.public.Scheme == "https",
	}
	if kind == sessionCookie {
		cookie.MaxAge = int(c.App().RefreshTokenLifetime)
	}
	if value == "" {
		cookie.MaxAge = -1
	}
	http.SetCookie(c.Writer, cookie)
}

// SignedIn returns the browser's sign-in in the call's app, or nil.
func (s *Site) SignedIn(c *web.Call) (*store.Browser, error) {
	return s.uses.Browsers.Current(c.Ctx, c.Caller, readCookie(c, sessionCookie))
}

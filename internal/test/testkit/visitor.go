package testkit

import (
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"

	"github.com/stretchr/testify/require"
)

// Visitor is a browser without a window. It keeps cookies, and follows redirects as far as they stay on Gangway.
type Visitor struct {
	app    *App
	client *http.Client
	URL    string // of the last page
}

// NewVisitor returns one without cookies.
func (a *App) NewVisitor() *Visitor {
	jar, err := cookiejar.New(nil)
	require.NoError(a.T, err)
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Visitor{app: a, client: &http.Client{Jar: jar, CheckRedirect: stay, Timeout: client.Timeout, Transport: client.Transport}}
}

// Issuer returns the URL of the app's hosted pages.
func (a *App) Issuer() string { return a.URL + "/a/" + a.ID }

// Open loads a whole URL, or a path under the issuer.
func (v *Visitor) Open(target string, headers ...string) Answer {
	v.app.T.Helper()
	return v.send(http.MethodGet, target, nil, headers)
}

// Post sends a form as name, value, name, … to the last page.
func (v *Visitor) Post(pairs ...string) Answer {
	v.app.T.Helper()
	form := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		form.Set(pairs[i], pairs[i+1])
	}
	return v.PostTo(v.URL, form)
}

// PostTo sends a form.
func (v *Visitor) PostTo(target string, form url.Values, headers ...string) Answer {
	v.app.T.Helper()
	return v.send(http.MethodPost, target, form, headers)
}

func (v *Visitor) send(method, target string, body any, headers []string) Answer {
	v.app.T.Helper()
	if strings.HasPrefix(target, "/") {
		target = v.app.Issuer() + target
	}
	v.URL = target
	answer := v.app.check(Request{Method: method, URL: target, Body: body, Headers: headers, Client: v.client})
	if next := answer.Header.Get("Location"); strings.HasPrefix(next, "/") {
		return v.send(http.MethodGet, v.app.URL+next, nil, headers)
	}
	return answer
}

// SignIn signs in on the hosted page.
func (v *Visitor) SignIn(email string) *Visitor {
	v.app.T.Helper()
	answer := v.PostTo("/sign-in", url.Values{"email": {email}, "password": {Password}})
	require.Less(v.app.T, answer.Status, 400, answer.Body)
	return v
}

// Cookie returns the cookie that the visitor would send to the issuer and whose name starts with prefix, or nil.
func (v *Visitor) Cookie(prefix string) *http.Cookie {
	issuer, err := url.Parse(v.app.Issuer() + "/")
	require.NoError(v.app.T, err)
	for _, cookie := range v.client.Jar.Cookies(issuer) {
		if strings.HasPrefix(cookie.Name, prefix) {
			return cookie
		}
	}
	return nil
}

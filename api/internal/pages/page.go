package pages

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"net/url"
	"regexp"
	"slices"

	"golang.org/x/text/language"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/problem"
)

var (
	//go:embed templates/*.html
	templateFiles embed.FS
	//go:embed templates/page.css
	pageCSS      string
	pageTemplate = template.Must(template.ParseFS(templateFiles, "templates/*.html")).Lookup("layout.html")
)

// page writes one answer, in the app's look and the reader's language.
type page struct {
	*web.Call
	site     *Site
	journey  journey
	language *i18n.Language
	values   i18n.Values

	sent     url.Values   // the form that was just sent
	problems problem.List // what is wrong with it
	status   int          // of that refusal

	// view holds what a page shows beside its title, body and forms.
	view pageView
	// leadsToApp is set if a form's answer may redirect to the app.
	leadsToApp bool
}

// newPage speaks locale. If that is empty, it speaks the language that the journey or the browser asks for.
func (s *Site) newPage(c *web.Call, locale string) *page {
	app := c.Caller.Settings()
	p := &page{Call: c, site: s, journey: readJourney(c), values: i18n.Values{App: app.Name, Count: app.MinPasswordLength}}
	locales := []string{locale}
	if locale == "" {
		locales = append(p.journey.locales(), browserLocales(c)...)
	}
	p.language = s.catalog.Best(append(locales, app.DefaultLanguage)...)
	return p
}

func browserLocales(c *web.Call) (locales []string) {
	accepted, _, _ := language.ParseAcceptLanguage(c.GetHeader("Accept-Language")) // an unreadable header asks for nothing
	for _, tag := range accepted {
		locales = append(locales, tag.String())
	}
	return locales
}

func (p *page) say(key string) string { return p.language.Text(key, p.values) }

type pageView struct {
	Language, Direction string
	Title, Body         string
	Notice, Error       string
	Brand               appconf.Brand
	Style               template.CSS
	Forms               []form
	Sections            []section // these make it a page of settings
	Onward              *link     // the way on from a finished page
	Links               []link    // to the pages that the reader may have meant
}

type link struct {
	Intro, Label string
	URL          template.URL
}

// linkTo takes one of our paths or a URL of the app's settings, which refuse schemes that run code.
func (p *page) linkTo(target, label string) link {
	return link{Label: p.say(label), URL: template.URL(target)} //nolint:gosec // see above
}

// show answers with the messages page.<name>.title and page.<name>.body, and the forms.
// A page that asks for nothing gets a way on.
func (p *page) show(status int, name string, forms ...form) error {
	view := p.view
	view.Language, view.Direction, view.Brand = p.language.Tag, p.language.Direction, p.Caller.Settings().Brand()
	view.Title, view.Body, view.Forms = p.say("page."+name+".title"), p.say("page."+name+".body"), forms
	if view.Onward == nil && view.Links == nil && !slices.ContainsFunc(forms, func(f form) bool { return f.Action != actionResend }) {
		p.addWayOn(&view)
	}
	style := ":root{--brand:" + view.Brand.Color + ";--on-brand:" + view.Brand.TextColor + "}" + pageCSS
	view.Style = template.CSS(style) //nolint:gosec // the colours are checked hex values
	var html bytes.Buffer
	if err := pageTemplate.Execute(&html, view); err != nil {
		return err
	}
	p.setHeaders(style, view.Brand)
	p.Data(status, "text/html; charset=utf-8", html.Bytes())
	return nil
}

func (p *page) setHeaders(style string, brand appconf.Brand) {
	// Chromium applies form-action to each redirect after a post, also to those that the app's callback makes. No list could hold them all.
	formAction := " form-action 'self';"
	if p.leadsToApp {
		formAction = ""
	}
	digest := sha256.Sum256([]byte(style))
	p.Header("Content-Security-Policy", "default-src 'none'; style-src 'sha256-"+base64.StdEncoding.EncodeToString(digest[:])+
		"'; img-src data:"+imageSource(brand.LogoURL)+";"+formAction+" base-uri 'none'; frame-ancestors 'none'")
	// A mailed link's token must not even reach our own logs. The other pages need their posts to have an Origin, which no-referrer makes null.
	if p.Header("Referrer-Policy", "no-referrer"); underIssuer(p.Call) {
		p.Header("Referrer-Policy", "same-origin")
	}
	p.Header("X-Robots-Tag", "noindex")
}

var plainOrigin = regexp.MustCompile(`^https?://[a-z0-9.-]+(:\d+)?$`)

// imageSource returns the logo's origin for the CSP header, or "" if it has characters that are unsafe there.
func imageSource(logo string) string {
	if u, err := url.Parse(logo); err == nil {
		if origin, _ := appconf.ParseOrigin(u.Scheme + "://" + u.Host); plainOrigin.MatchString(origin) {
			return " " + origin
		}
	}
	return ""
}

package pages

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"net/url"
	"regexp"

	"golang.org/x/text/language"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/problem"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS      string
	pageTemplate = template.Must(template.New("page").Parse(pageHTML))
)

// page writes one answer, in the app's look and the reader's language.
type page struct {
	*web.Call
	language *i18n.Language
	values   i18n.Values
	sent     url.Values   // the form that was just sent
	problems problem.List // what is wrong with it
}

// newPage speaks locale, or the browser's language if that is empty.
func (s *Site) newPage(c *web.Call, locale string) *page {
	app := c.Caller.Settings()
	locales := []string{locale, app.DefaultLanguage}
	if locale == "" {
		locales = browserLocales(c)
	}
	return &page{Call: c, language: s.catalog.Best(locales...), values: i18n.Values{App: app.Name, Count: app.MinPasswordLength}}
}

func browserLocales(c *web.Call) (locales []string) {
	accepted, _, _ := language.ParseAcceptLanguage(c.GetHeader("Accept-Language")) // an unreadable header means English
	for _, tag := range accepted {
		locales = append(locales, tag.String())
	}
	return locales
}

func (p *page) say(key string) string { return p.language.Text(key, p.values) }

type pageView struct {
	Language, Direction string
	Title, Body         string
	Brand               appconf.Brand
	Style               template.CSS
	Username            string // tells a password manager whose password this is
	Forms               []form
}

// show answers with the messages page.<name>.title and page.<name>.body, and the forms.
func (p *page) show(status int, name string, forms ...form) error {
	brand := p.Caller.Settings().Brand()
	style := ":root{--brand:" + brand.Color + ";--on-brand:" + brand.TextColor + "}" + pageCSS
	var html bytes.Buffer
	err := pageTemplate.Execute(&html, pageView{
		Language: p.language.Tag, Direction: p.language.Direction,
		Title: p.say("page." + name + ".title"), Body: p.say("page." + name + ".body"),
		Brand: brand, Username: p.values.Email, Forms: forms,
		Style: template.CSS(style), //nolint:gosec // the colours are checked hex values
	})
	if err != nil {
		return err
	}
	digest := sha256.Sum256([]byte(style))
	p.Header("Content-Security-Policy", "default-src 'none'; style-src 'sha256-"+base64.StdEncoding.EncodeToString(digest[:])+
		"'; img-src data:"+imageSource(brand.LogoURL)+"; form-action 'self'; base-uri 'none'; frame-ancestors 'none'")
	p.Header("Referrer-Policy", "no-referrer")
	p.Header("X-Robots-Tag", "noindex")
	p.Data(status, "text/html; charset=utf-8", html.Bytes())
	return nil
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

package api

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"net/http"
	"net/url"
	"regexp"

	"golang.org/x/text/language"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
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

// page writes hosted pages for one reader. They have no scripts, and only a
// form's POST changes anything: mail scanners open links and run scripts.
type page struct {
	*call
	language *i18n.Language
	values   i18n.Values
	problems problem.List // of the form that was just sent
	sent     url.Values
}

// newPage speaks locale, or without one the browser's language.
func (s *server) newPage(c *call, locale string) *page {
	p := &page{call: c, language: s.language(c, locale)}
	if locale == "" {
		accepted, _, _ := language.ParseAcceptLanguage(c.GetHeader("Accept-Language")) // unreadable means English
		var locales []string
		for _, tag := range accepted {
			locales = append(locales, tag.String())
		}
		p.language = s.catalog.Best(locales...)
	}
	p.values = i18n.Values{App: c.settings().Name, Count: c.settings().MinPasswordLength}
	return p
}

func (p *page) say(key string) string { return p.language.Text(key, p.values) }

// readForm reads what a button sent.
func (p *page) readForm() (*fields.Reader, error) {
	content, err := p.content()
	if err != nil {
		return nil, err
	}
	if p.sent, err = url.ParseQuery(string(content)); err != nil {
		return nil, problem.New("invalid_form", "The form cannot be read.")
	}
	return fields.FromValues(p.sent), nil
}

// mendable reports whether err is about the form's fields, and keeps it for showing there.
func (p *page) mendable(err error) bool {
	p.problems = problem.In(err)
	return p.problems != nil && p.problems[0].Field != ""
}

type pageView struct {
	Language, Title, Body string
	Brand                 appconf.Brand
	Style                 template.CSS
	Username              string // tells a password manager whose password this is
	Forms                 []form
}

// show answers with the messages page.<name>.title and .body, and the forms.
func (p *page) show(status int, name string, forms ...form) error {
	brand := p.settings().Brand()
	style := ":root{--brand:" + brand.Color + ";--on-brand:" + brand.TextColor + "}" + pageCSS
	var html bytes.Buffer
	err := pageTemplate.Execute(&html, pageView{
		Language: p.language.Tag, Title: p.say("page." + name + ".title"), Body: p.say("page." + name + ".body"),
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

// ask is show for a page whose form may have come back with problems.
func (p *page) ask(name string, forms ...form) error {
	if p.problems != nil {
		return p.show(http.StatusBadRequest, name, forms...)
	}
	return p.show(http.StatusOK, name, forms...)
}

var plainOrigin = regexp.MustCompile(`^https?://[a-z0-9.-]+(:\d+)?$`)

func imageSource(logo string) string {
	if u, err := url.Parse(logo); err == nil {
		if origin, _ := appconf.ParseOrigin(u.Scheme + "://" + u.Host); plainOrigin.MatchString(origin) {
			return " " + origin
		}
	}
	return ""
}

func (s *server) showTrouble(c *call, r refusal) {
	if s.newPage(c, "").show(r.status, "trouble") != nil {
		c.AbortWithStatus(r.status)
	}
}

type form struct {
	Action, Intro, Button string
	Fields                []formField
	Summary               string // folds the form away under this line
	Open                  bool
	Aside                 bool // not what most readers came for
}

type formField struct {
	Name, Type, Autocomplete string
	Label, Hint, Error       string
	Value                    string
	Link, LinkText           string
}

func (p *page) field(name, inputType, autocomplete, label string) formField {
	field := formField{Name: name, Type: inputType, Autocomplete: autocomplete, Label: p.say("form." + label)}
	if inputType != "password" {
		field.Value = p.sent.Get(name)
	}
	for _, found := range p.problems {
		if found.Field == name {
			field.Error = cmp.Or(p.say("problem."+found.Reason), p.say("problem.invalid"))
		}
	}
	return field
}

func (p *page) newPasswordFields(label string) []formField {
	first := p.field("password", "password", "new-password", label)
	first.Hint = p.say("form.passwordHint")
	return []formField{first, p.field("passwordConfirmation", "password", "new-password", "passwordAgain")}
}

var linkWithSlash = regexp.MustCompile(`^/(?:confirm|invitation|reset)/(\w+)/$`)

// dropSlashAfterLink redirects by a relative path, which also holds behind a proxy that adds a prefix.
func dropSlashAfterLink(c *call) error {
	if match := linkWithSlash.FindStringSubmatch(c.Request.URL.Path); match != nil {
		c.Header("Location", "../"+match[1])
		c.AbortWithStatus(http.StatusTemporaryRedirect)
	}
	return nil
}

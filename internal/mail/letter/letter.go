// Package letter writes the subject, text and HTML of each mail.
package letter

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	htmltemplate "html/template"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	texttemplate "text/template"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/config/textfile"
	"github.com/gangway/gangway/internal/i18n"
)

var (
	//go:embed mail.html
	shippedHTML string
	//go:embed mail.txt
	shippedText string
)

// Kind is the middle of a mail's message keys, as in "mail.reset.subject".
type Kind string

// The kinds of mail.
const (
	Confirmation Kind = "confirmation"
	Invitation   Kind = "invitation"
	Referral     Kind = "referral"
	Reset        Kind = "reset"
	Changed      Kind = "changed"
)

// Kinds lists them all.
var Kinds = []Kind{Confirmation, Invitation, Referral, Reset, Changed}

// Facts are what one mail has to say.
type Facts struct {
	Kind     Kind
	Locale   string
	To       string
	Link     string
	Lifetime time.Duration
	Tenant   string
	Role     string
	Referrer string
	Code     string
}

// Letter is a finished mail.
type Letter struct {
	Language, Subject, Text, HTML string
}

// layout is what the templates get. Operators' templates use these names.
type layout struct {
	Kind                                                   Kind
	Brand                                                  appconf.Brand
	Link                                                   any // see templateLink
	Language, Direction, Code                              string
	Subject, Heading, Body, Button, Note, LinkHint, Footer string
}

// Writer holds the parsed templates.
type Writer struct {
	catalog *i18n.Catalog
	html    *htmltemplate.Template
	text    *texttemplate.Template
}

// NewWriter takes mail.html and mail.txt from dir if it has them, and tries
// them out, so that a fault shows at start and not in someone's mail.
func NewWriter(catalog *i18n.Catalog, dir string) (*Writer, error) {
	html, htmlErr := source(dir, "mail.html", shippedHTML)
	text, textErr := source(dir, "mail.txt", shippedText)
	if err := errors.Join(htmlErr, textErr, checkNames(dir)); err != nil {
		return nil, err
	}
	w := &Writer{catalog: catalog}
	w.html, htmlErr = htmltemplate.New("mail.html").Parse(html)
	w.text, textErr = texttemplate.New("mail.txt").Parse(text)
	if err := errors.Join(htmlErr, textErr); err != nil {
		return nil, err
	}
	return w, errors.Join(try("mail.html", w.html.Execute), try("mail.txt", w.text.Execute))
}

func source(dir, name, shipped string) (string, error) {
	if dir == "" {
		return shipped, nil
	}
	text, err := textfile.Read(filepath.Join(dir, name))
	if errors.Is(err, fs.ErrNotExist) {
		return shipped, nil
	}
	return string(text), err
}

// checkNames catches a template that would be ignored because of its name.
func checkNames(dir string) error {
	files, _ := os.ReadDir(dir) // i18n.Load reports a folder that cannot be read
	for _, file := range files {
		name := file.Name()
		if name != "mail.html" && name != "mail.txt" && !strings.EqualFold(filepath.Ext(name), ".json") &&
			filepath.Ext(name) != ".md" && !strings.HasPrefix(name, ".") {
			return fmt.Errorf("%s would not be used: the folder takes mail.html, mail.txt and <language>.json", filepath.Join(dir, name))
		}
	}
	return nil
}

func try(name string, execute func(io.Writer, any) error) error {
	const link = "https://example.com/link"
	for _, kind := range Kinds {
		full := layout{Kind: kind, Link: link, Code: "code", Brand: appconf.Brand{LogoURL: "https://example.com/logo.png"}}
		var out strings.Builder
		if err := cmp.Or(execute(&out, full), execute(io.Discard, layout{Kind: kind})); err != nil {
			return fmt.Errorf("%w; docs/mail.md lists the fields", err)
		}
		if kind != Changed && !strings.Contains(out.String(), link) {
			return fmt.Errorf("%s does not show {{.Link}} in the %s mail", name, kind)
		}
	}
	return nil
}

// Write composes a mail in the app's look and the reader's language.
func (w *Writer) Write(app *appconf.Settings, facts Facts) (Letter, error) {
	language := w.catalog.Best(facts.Locale, app.DefaultLanguage)
	values := i18n.Values{App: app.Name, Email: facts.To, Tenant: account.OneLine(facts.Tenant), Referrer: facts.Referrer}
	if facts.Role != "" {
		values.Role = language.Text("role."+facts.Role, values)
	}
	if facts.Lifetime > 0 {
		values.Lifetime = language.Duration(facts.Lifetime)
	}
	say := func(part string) string { return language.Text("mail."+string(facts.Kind)+"."+part, values) }
	page := layout{
		Kind: facts.Kind, Brand: app.Brand(), Language: language.Tag, Direction: language.Direction, Code: facts.Code,
		Link:    templateLink(facts.Link),
		Subject: account.OneLine(say("subject")), Heading: say("heading"), Body: say("body"), Button: say("button"), Note: say("note"),
		LinkHint: language.Text("mail.linkHint", values), Footer: language.Text("mail.footer", values),
	}
	var text, html strings.Builder
	html.Grow(4096)
	err := errors.Join(w.text.Execute(&text, &page), w.html.Execute(&html, &page))
	return Letter{Language: language.Tag, Subject: page.Subject, Text: text.String(), HTML: html.String()}, err
}

// templateLink marks a native app's link as safe, because html/template would filter its scheme out of an href.
// A web link stays a string, so that a layout that puts it into a query gets it escaped.
func templateLink(link string) any {
	if scheme, _, _ := strings.Cut(strings.ToLower(link), ":"); scheme == "" || scheme == "http" || scheme == "https" {
		return link
	}
	return htmltemplate.URL(link) //nolint:gosec // the app's settings refuse schemes that run code
}

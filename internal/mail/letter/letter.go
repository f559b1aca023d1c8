// Package letter writes the subject, text and HTML of each mail.
package letter

import (
	"errors"
	htmltemplate "html/template"
	"strings"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/i18n"
)

// Kind is the middle of a mail's message keys, as in "mail.reset.subject".
type Kind string

// The kinds of mail.
const (
	Confirmation  Kind = "confirmation"
	Invitation    Kind = "invitation"
	Referral      Kind = "referral"
	Reset         Kind = "reset"
	Changed       Kind = "changed"
	Reminder      Kind = "reminder"
	FirstPassword Kind = "firstPassword"
	EmailChange   Kind = "emailChange"
	EmailChanged  Kind = "emailChanged"
	Reward        Kind = "reward"
	HasAccount    Kind = "hasAccount"
	Waitlist      Kind = "waitlist"
	Admission     Kind = "admission"
)

// Kinds lists them all.
var Kinds = []Kind{
	Confirmation, Invitation, Referral, Reset, Changed, Reminder, FirstPassword, EmailChange, EmailChanged, Reward, HasAccount, Waitlist, Admission,
}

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
	Inviter  string
	NewEmail string
	Code     string
	// CodeLifetime is set for a confirmation that holds a code.
	CodeLifetime time.Duration
	Points       int
	Unsubscribe  string    // the link for that, if the mail has one
	HeldUntil    time.Time // zero if the points can be spent at once
}

// Letter is a finished mail.
type Letter struct {
	Language, Subject, Text, HTML string
	Unsubscribe                   string // as in Facts
}

// layout is what the templates get. Operators' templates use these names.
type layout struct {
	Kind                                                   Kind
	Brand                                                  appconf.Brand
	Link                                                   any // see templateLink
	Language, Direction, Code                              string
	Subject, Heading, Body, Button, Note, LinkHint, Footer string
	Unsubscribe, UnsubscribeLabel                          string
}

// Writer holds the parsed templates.
type Writer struct {
	catalog    *i18n.Catalog
	html, text layouts
}

// NewWriter takes mail.html and mail.txt from dir if it has them, and tries
// them out, so that a fault shows at start and not in someone's mail.
func NewWriter(catalog *i18n.Catalog, dir string) (*Writer, error) {
	html, htmlErr := loadLayouts(dir, "mail.html", shippedHTML, parseHTML)
	text, textErr := loadLayouts(dir, "mail.txt", shippedText, parseText)
	return &Writer{catalog: catalog, html: html, text: text}, errors.Join(htmlErr, textErr, checkNames(dir))
}

// Write composes a mail in the app's look and the reader's language.
func (w *Writer) Write(app *appconf.Settings, facts Facts) (Letter, error) {
	language := w.catalog.Best(facts.Locale, app.DefaultLanguage)
	values := i18n.Values{
		App: app.Name, Email: facts.To, NewEmail: facts.NewEmail, Tenant: account.OneLine(facts.Tenant), Referrer: facts.Referrer, Inviter: facts.Inviter,
	}
	if facts.Role != "" {
		values.Role = language.Text("role."+facts.Role, values)
	}
	if facts.Lifetime > 0 {
		values.Lifetime = language.Duration(facts.Lifetime)
	}
	values.Points, values.Time = language.Points(facts.Points), i18n.Moment(facts.HeldUntil)
	say := func(part string) string { return language.Text("mail."+string(facts.Kind)+"."+part, values) }
	page := layout{
		Kind: facts.Kind, Brand: app.Brand(), Language: language.Tag, Direction: language.Direction, Code: facts.Code,
		Link:    templateLink(facts.Link),
		Subject: account.OneLine(say("subject")), Heading: say("heading"), Body: say("body"), Button: say("button"), Note: say("note"),
		LinkHint: language.Text("mail.linkHint", values), Footer: language.Text("mail.footer", values),
	}
	if facts.Inviter != "" {
		page.Body += " " + language.Text("invitation.from", values)
	}
	if !facts.HeldUntil.IsZero() {
		page.Note = say("heldNote")
	}
	template := facts.Kind
	if facts.CodeLifetime > 0 {
		template, values.Lifetime = withCode, language.Duration(facts.CodeLifetime)
		if facts.Link != "" {
			page.Body += " " + say("codeOrLink")
		} else {
			page.Body, page.Note = page.Body+" "+say("code"), say("codeNote")
		}
	}
	if facts.Unsubscribe != "" {
		page.Unsubscribe, page.UnsubscribeLabel = facts.Unsubscribe, language.Text("mail.unsubscribe", values)
	}
	text, textErr := w.text[template].fill(page)
	html, htmlErr := w.html[template].fill(page)
	return Letter{Language: language.Tag, Subject: page.Subject, Text: text, HTML: html, Unsubscribe: facts.Unsubscribe}, errors.Join(textErr, htmlErr)
}

// fill puts the link to unsubscribe into the footer's text if an operator's layout does not show it.
func (execute render) fill(page layout) (string, error) {
	var out strings.Builder
	out.Grow(4096)
	if err := execute(&out, &page); err != nil || strings.Contains(out.String(), page.Unsubscribe) {
		return out.String(), err
	}
	page.Footer, page.Unsubscribe = page.Footer+" "+page.UnsubscribeLabel+": "+page.Unsubscribe, ""
	return execute.fill(page)
}

// templateLink marks a native app's link as safe, because html/template would filter its scheme out of an href.
// A web link stays a string, so that a layout that puts it into a query gets it escaped.
func templateLink(link string) any {
	if scheme, _, _ := strings.Cut(strings.ToLower(link), ":"); scheme == "" || scheme == "http" || scheme == "https" {
		return link
	}
	return htmltemplate.URL(link) //nolint:gosec // the app's settings refuse schemes that run code
}

// Package i18n holds the words of mails and pages in every language.
package i18n

import (
	"time"

	"github.com/google/uuid"
	goi18n "github.com/nicksnyder/go-i18n/v2/i18n"
)

// Values are what a message may name.
type Values struct {
	App       string
	Email     string
	Tenant    string
	Role      string
	Referrer  string
	Inviter   string
	NewEmail  string
	Lifetime  string
	Time      string
	Parameter string
	Points    string
	Count     int
}

// Language is one set of messages.
type Language struct {
	Tag string
	// Direction is "ltr" or "rtl", as in HTML's dir attribute.
	Direction string
	// ID is the same for a tag in every installation and release.
	ID        uuid.UUID
	localizer *goi18n.Localizer
}

// Text returns a message, or "" if there is none with that key.
func (l *Language) Text(key string, values Values) string {
	text, _ := l.render(key, values, nil) // each was rendered once when it was loaded
	return text
}

// Duration says a lifetime in its largest fitting unit, such as "24 hours" or "7 days".
func (l *Language) Duration(d time.Duration) string {
	key, unit := "duration.minutes", time.Minute
	switch {
	case d >= 48*time.Hour:
		key, unit = "duration.days", 24*time.Hour
	case d >= 2*time.Hour || d == time.Hour:
		key, unit = "duration.hours", time.Hour
	}
	count := max(int(d/unit), 1)
	text, _ := l.render(key, Values{Count: count}, count) // a missing plural form falls back to "other"
	return text
}

// Points says a number of referral points, such as "10 points".
func (l *Language) Points(count int) string {
	text, _ := l.render("points", Values{Count: count}, count)
	return text
}

// Moment says a time in the same way in every language.
func Moment(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }

func (l *Language) render(key string, values Values, plural any) (string, error) {
	return l.localizer.Localize(&goi18n.LocalizeConfig{MessageID: key, TemplateData: &values, PluralCount: plural})
}

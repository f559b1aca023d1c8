// Package i18n holds the words of mails and pages in every language.
package i18n

import (
	"time"

	"github.com/google/uuid"
	goi18n "github.com/nicksnyder/go-i18n/v2/i18n"
	"golang.org/x/text/language"
)

// Values are what a message may name.
type Values struct {
	App      string
	Email    string
	Tenant   string
	Role     string
	Referrer string
	Lifetime string
	Count    int
}

// Language is one set of messages.
type Language struct {
	Tag string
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

func (l *Language) render(key string, values Values, plural any) (string, error) {
	return l.localizer.Localize(&goi18n.LocalizeConfig{MessageID: key, TemplateData: &values, PluralCount: plural})
}

// Catalog is all languages.
type Catalog struct {
	languages map[string]*Language
}

// Best returns the language of the first locale that we have one for, else English.
func (c *Catalog) Best(locales ...string) *Language {
	for _, locale := range locales {
		for _, name := range lineage(language.Make(locale)) {
			if found := c.languages[name]; found != nil {
				return found
			}
		}
	}
	return c.languages["en"]
}

// lineage lists a tag and what it may fall back to: de-AT, then de.
func lineage(tag language.Tag) []string {
	base, _, _ := tag.Raw()
	var names []string
	for ; !tag.IsRoot(); tag = tag.Parent() {
		names = append(names, tag.String())
	}
	return append(names, base.String())
}

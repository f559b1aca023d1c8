package i18n

import (
	"maps"
	"slices"

	"golang.org/x/text/language"
)

// Catalog is all languages.
type Catalog struct {
	languages map[string]*Language
	offered   []string // their tags, in the matcher's order
	matcher   language.Matcher
}

func newCatalog(languages map[string]*Language) *Catalog {
	// In sorted order de comes before de-AT, so the plain language wins when both fit equally well.
	c := &Catalog{languages: languages, offered: slices.Sorted(maps.Keys(languages))}
	tags := make([]language.Tag, len(c.offered))
	for i, name := range c.offered {
		tags[i] = language.Make(name)
	}
	c.matcher = language.NewMatcher(tags)
	return c
}

// Best returns the nearest language to the first locale that has a near one, or else English.
func (c *Catalog) Best(locales ...string) *Language {
	for _, locale := range locales {
		if found := c.nearest(locale); found != nil {
			return found
		}
	}
	return c.languages["en"]
}

// nearest also finds a language under another code, script or region, such as nb for no, or zh-Hant for zh-TW.
func (c *Catalog) nearest(locale string) *Language {
	if exact := c.languages[locale]; exact != nil || locale == "" {
		return exact
	}
	wanted := language.Make(locale)
	_, index, confidence := c.matcher.Match(wanted)
	match := c.offered[index]
	// The matcher offers English for many languages, only because their speakers often know it. The app's default is a better guess.
	onlyCommonTongue := baseOf(language.Make(match)) == "en" && baseOf(wanted) != "en"
	if confidence != language.No && !onlyCommonTongue {
		return c.languages[match]
	}
	for _, name := range c.offered {
		if baseOf(language.Make(name)) == baseOf(wanted) {
			return c.languages[name] // the same language in another script
		}
	}
	return nil
}

func baseOf(tag language.Tag) string {
	base, _, _ := tag.Raw()
	return base.String()
}

// lineage lists a tag and those that its missing messages come from: de-AT, then de.
func lineage(tag language.Tag) []string {
	var names []string
	for ancestor := tag; !ancestor.IsRoot(); ancestor = ancestor.Parent() {
		names = append(names, ancestor.String())
	}
	return append(names, baseOf(tag))
}

// rightToLeftScripts are the ISO 15924 codes of those in use today.
var rightToLeftScripts = []string{"Adlm", "Arab", "Aran", "Hebr", "Mand", "Mend", "Nkoo", "Rohg", "Samr", "Syrc", "Thaa", "Yezi"}

// directionOf goes by the script and not the language, because az-Arab runs right to left and az does not.
func directionOf(tag language.Tag) string {
	if script, _ := tag.Script(); slices.Contains(rightToLeftScripts, script.String()) {
		return "rtl"
	}
	return "ltr"
}

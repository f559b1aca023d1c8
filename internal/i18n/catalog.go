package i18n

import (
	"cmp"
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

// Languages returns all languages, in the order of their tags.
func (c *Catalog) Languages() []*Language {
	languages := make([]*Language, len(c.offered))
	for i, tag := range c.offered {
		languages[i] = c.languages[tag]
	}
	return languages
}

// nearest also finds a language under another code, script or region, such as nb for no, or zh-Hant for zh-TW.
func (c *Catalog) nearest(locale string) *Language {
	if exact := c.languages[locale]; exact != nil || locale == "" {
		return exact
	}
	wanted := language.Make(locale)
	if _, index, confidence := c.matcher.Match(wanted); confidence != language.No && akin(wanted, language.Make(c.offered[index])) {
		return c.languages[c.offered[index]]
	}
	for _, name := range c.offered {
		if standardOf(language.Make(name)) == standardOf(wanted) {
			return c.languages[name] // another script or dialect, which the matcher takes to be too far away
		}
	}
	return nil
}

// akin reports whether the two are one language, or so close that each matches the other. The matcher also offers
// a language only because readers often know it, such as Russian for Armenian. The app's default is a better guess then.
func akin(wanted, offered language.Tag) bool {
	if standardOf(wanted) == standardOf(offered) {
		return true // the usual case, such as de-DE, is spared the cost of a new matcher
	}
	_, _, back := language.NewMatcher([]language.Tag{wanted}).Match(offered)
	return back != language.No
}

// standards are the written standards of dialects and varieties that x/text does not map.
var standards = map[string]string{
	"gsw": "de", "nb": "no", "nn": "no", "prs": "fa", "yue": "zh",
	"acm": "ar", "aeb": "ar", "afb": "ar", "ajp": "ar", "apc": "ar", "arq": "ar", "ars": "ar", "ary": "ar", "arz": "ar",
}

// standardOf returns the code that all varieties of a language share, such as ar for arb and arz.
func standardOf(tag language.Tag) string {
	macro, _ := language.Macro.Canonicalize(tag)
	return cmp.Or(standards[baseOf(macro)], baseOf(macro))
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

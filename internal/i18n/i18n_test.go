package i18n

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryLanguageHasEveryMessageWithTheSameValues(t *testing.T) {
	byTag, err := loadShipped()
	require.NoError(t, err)
	require.Equal(t, []string{"de", "en", "es", "fr", "pt"}, slices.Sorted(maps.Keys(byTag)))
	values := regexp.MustCompile(`{{.*?}}`)
	for tag, own := range byTag {
		require.ElementsMatch(t, slices.Collect(maps.Keys(byTag["en"])), slices.Collect(maps.Keys(own)), tag)
		language, err := newLanguage(tag, own)
		require.NoError(t, err)
		for key, message := range own {
			assert.NoError(t, tryForms(language, message), "%s %s", tag, key)
			assert.ElementsMatch(t, values.FindAllString(byTag["en"][key].Other, -1), values.FindAllString(message.Other, -1), "%s %s", tag, key)
		}
	}
}

func folder(t *testing.T, name, content string) string {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	return dir
}

func TestOverridesFallBackToTheirParentLanguage(t *testing.T) {
	const text = "{\r\n\"tenant.first\": \"Ois \u00e4hnlich\"\r\n}"
	utf16 := "\xff\xfe"
	for _, r := range text {
		utf16 += string([]byte{byte(r), 0})
	}
	for _, content := range []string{text, "\ufeff" + text, utf16} {
		catalog, err := Load(folder(t, "de_at.json", content))
		require.NoError(t, err)
		austrian := catalog.Best("de-AT")
		assert.Equal(t, "Ois ähnlich", austrian.Text("tenant.first", Values{}))
		assert.Equal(t, "7 Tage", austrian.Duration(7*24*time.Hour))
		assert.Equal(t, "Mein Team", catalog.Best("de-CH").Text("tenant.first", Values{}))
	}
}

func TestFaultyOverridesAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		"{\n\"tenant.first\": \"x\",\n}":   "nl.json: line 3",
		`{"tenant.frist": "x"}`:            `there is no message "tenant.frist"`,
		`{"tenant.first": "{{.Brand}}"}`:   "Brand",
		`{"tenant.first": "{{.App"}`:       "tenant.first",
		`{"tenant.first": ""}`:             "the text is empty",
		`{"tenant.first": 5}`:              "use a string",
		"{\n\"tenant.first\": \"\xe9\"\n}": "line 2 is not UTF-8",
	} {
		_, err := Load(folder(t, "nl.json", content))
		require.ErrorContains(t, err, want)
	}
	_, err := Load(folder(t, "dutch.json", "{}"))
	require.ErrorContains(t, err, "name the file after a language")
}

func TestBestFindsANearLanguage(t *testing.T) {
	dir := t.TempDir()
	for _, tag := range []string{"nb", "zh", "zh-TW", "nl-BE", "he", "fil", "sr-Latn", "az-Arab", "de-AT", "ru", "arz", "fa", "hr", "mi"} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, tag+".json"), []byte("{}"), 0o600))
	}
	catalog, err := Load(dir)
	require.NoError(t, err)
	for locale, want := range map[string]string{
		"no": "nb", "nn-NO": "nb", "iw": "he", "tl": "fil", "gsw": "de", "ar": "arz", "apc": "arz", "prs": "fa", "pes": "fa", "bs": "hr", "cmn": "zh", // another code
		"zh-Hant": "zh-TW", "zh-HK": "zh-TW", "zh-Hans-SG": "zh", "sr": "sr-Latn", "az": "az-Arab", // another script
		"nl": "nl-BE", "nl-NL": "nl-BE", "pt-PT": "pt", "de-CH": "de", "de-AT-1996": "de-AT", "en-IN": "en", "es-MX": "es", // another region
		"fi": "fr", "ja": "fr", "sw": "fr", "cy": "fr", "it": "fr", "": "fr", "mul": "fr", // none is near, so the app's default
		"hy": "fr", "kk": "fr", "eu": "fr", "ckb": "fr", // a language that many of their readers know is not near
	} {
		assert.Equal(t, want, catalog.Best(locale, "fr").Tag, locale)
	}
	assert.Equal(t, "en", catalog.Best("fi").Tag)
	for locale, want := range map[string]string{"he": "rtl", "arz": "rtl", "az-Arab": "rtl", "sr-Latn": "ltr", "zh": "ltr", "en": "ltr"} {
		assert.Equal(t, want, catalog.Best(locale).Direction, locale)
	}
}

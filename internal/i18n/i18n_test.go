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

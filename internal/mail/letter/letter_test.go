package letter

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/i18n"
)

func TestEveryMailInEveryLanguageNamesTheAppAndHoldsItsLink(t *testing.T) {
	catalog, err := i18n.Load("")
	require.NoError(t, err)
	writer, err := NewWriter(catalog, "")
	require.NoError(t, err)
	app, subjects := appconf.Defaults(uuid.Nil), map[string]bool{}
	app.Name = "Harbour & <Co>"
	for _, locale := range []string{"en", "de", "es", "fr", "pt"} {
		for _, kind := range Kinds {
			letter, err := writer.Write(&app, Facts{Kind: kind, Locale: locale, Link: "https://example.com/?a=1&b=2", Lifetime: time.Hour, Role: "user"})
			require.NoError(t, err)
			assert.Contains(t, letter.Subject, app.Name)
			assert.Contains(t, letter.Text, "\nhttps://example.com/?a=1&b=2\n")
			assert.Contains(t, letter.HTML, `href="https://example.com/?a=1&amp;b=2"`)
			assert.NotContains(t, letter.HTML, "<Co>")
			subjects[letter.Subject] = true
		}
	}
	assert.Len(t, subjects, 5*len(Kinds))
}

func TestFaultyTemplatesAreRefused(t *testing.T) {
	catalog, err := i18n.Load("")
	require.NoError(t, err)
	for _, c := range [][3]string{
		{"mail.html", "{{.Link", "mail.html:1"},
		{"mail.html", "{{.Link}} {{.Titel}}", "Titel"},
		{"mail.txt", "{{.Body}}", "does not show {{.Link}}"},
		{"confirmation.html", "{{.Link}}", "would not be used"},
	} {
		dir := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(dir, c[0]), []byte(c[1]), 0o600))
		_, err := NewWriter(catalog, dir)
		require.ErrorContains(t, err, c[2])
	}
}

func TestALayoutThatKnowsOnlyTheFirstKindsStillWorks(t *testing.T) {
	catalog, err := i18n.Load("")
	require.NoError(t, err)
	dir, app := t.TempDir(), appconf.Defaults(uuid.Nil)
	own := `Ours: {{if eq .Kind "confirmation" "invitation" "referral" "reset"}}{{.Link}}{{end}}`
	require.NoError(t, os.WriteFile(filepath.Join(dir, "mail.txt"), []byte(own), 0o600))
	writer, err := NewWriter(catalog, dir)
	require.NoError(t, err)

	for kind, start := range map[Kind]string{Reset: "Ours: ", EmailChange: "Confirm your new address"} {
		letter, err := writer.Write(&app, Facts{Kind: kind, Link: "https://example.com/a"})
		require.NoError(t, err)
		assert.Regexp(t, "(?s)^"+start+".*https://example.com/a", letter.Text)
	}
}

func TestAnOlderLayoutGetsTheLinkToUnsubscribeInItsFooter(t *testing.T) {
	catalog, err := i18n.Load("")
	require.NoError(t, err)
	dir, app := t.TempDir(), appconf.Defaults(uuid.Nil)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "mail.txt"), []byte("Ours: {{.Link}} {{.Footer}}"), 0o600))
	writer, err := NewWriter(catalog, dir)
	require.NoError(t, err)

	letter, err := writer.Write(&app, Facts{Kind: Invitation, Unsubscribe: "https://example.com/unsubscribe/1"})
	require.NoError(t, err)
	assert.Regexp(t, "^Ours: .* Unsubscribe: https://example.com/unsubscribe/1$", letter.Text)
	assert.Equal(t, 1, strings.Count(letter.HTML, "/unsubscribe/1"))
}

func TestALayoutWithoutACodeDoesNotSwallowOne(t *testing.T) {
	catalog, err := i18n.Load("")
	require.NoError(t, err)
	dir, app := t.TempDir(), appconf.Defaults(uuid.Nil)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "mail.txt"), []byte("Ours: {{.Link}}"), 0o600))
	writer, err := NewWriter(catalog, dir)
	require.NoError(t, err)

	letter, err := writer.Write(&app, Facts{Kind: Confirmation, Code: "012345", CodeLifetime: time.Minute})
	require.NoError(t, err)
	assert.Contains(t, letter.Text, "012345")
}

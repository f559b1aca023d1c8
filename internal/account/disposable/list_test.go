package disposable

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/account"
)

func TestAListIsReadAsPeopleSaveIt(t *testing.T) {
	utf16 := "\xff\xfe"
	for _, r := range "a.example\r\nbücher.example\r\n" {
		utf16 += string([]byte{byte(r), 0})
	}
	for _, content := range []string{
		"a.example\nxn--bcher-kva.example",
		"\ufeff# a comment\r\n\r\n  A.EXAMPLE.  # why\r\n*.Bücher.example\r\n@a.example\r\ncom\r\n",
		"a.example\rbücher.example\r",
		"\n[\"bücher.example\",\n \"a.example\"]",
		utf16,
	} {
		domains, err := parse([]byte(content))
		require.NoError(t, err, content)
		assert.Equal(t, []string{"a.example", "xn--bcher-kva.example"}, domains, content)
	}
}

func TestABadRefreshKeepsTheLastGoodList(t *testing.T) {
	var answer atomic.Value
	says := func(text string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte(text)) }
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { answer.Load().(http.HandlerFunc)(w, r) }))
	defer server.Close()
	list, err := Open(server.URL+"?token=private", time.Hour)
	require.NoError(t, err)
	has := func(domain string) bool { return list.Has(account.Email{Key: "a@" + domain}) }
	assert.False(t, has("good.example"))
	answer.Store(says("good.example"))
	require.NoError(t, list.Refresh(t.Context()))

	for fault, handler := range map[string]http.HandlerFunc{
		"status 404":      http.NotFound,
		"holds no domain": says("# nothing\n"),
		"larger than":     says(strings.Repeat("bad.example\n", largestList/10)),
		"are no domain":   says("<html>\n<body>\nbad.example\n</body>"),
		"no JSON array":   says(`["bad.example", `),
		"line 1 is not":   says("\x1f\x8b\x08\x00"),
		"EOF":             func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"unexpected EOF": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Length", "99")
			says("bad.example\n")(w, r)
		},
	} {
		answer.Store(handler)
		err := list.Refresh(t.Context())
		require.ErrorContains(t, err, fault)
		assert.NotContains(t, err.Error(), "private")
		assert.Equal(t, []bool{true, true, false, false}, []bool{has("good.example"), has("mx.good.example"), has("notgood.example"), has("bad.example")}, fault)
	}
}

func FuzzDisposableList(f *testing.F) {
	f.Add([]byte("# list\na.example\n*.b.example\n"))
	f.Add([]byte(`["a.example"]`))
	f.Fuzz(func(t *testing.T, content []byte) {
		domains, err := parse(content)
		require.Equal(t, err == nil, len(domains) > 0)
		require.True(t, slices.IsSorted(domains))
		for _, domain := range domains {
			require.Regexp(t, `^[a-z0-9-]+(\.[a-z0-9-]+)+$`, domain)
		}
	})
}

package breaches

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil"
	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/metrics"
)

// The SHA-1 of "grün", in NFC, by sha1sum.
const prefix, suffix = "BBBB2", "9C05FE80B397AD394A3F490CEF7F4BBA376"

func TestEachAnswerOfTheServiceHasItsResult(t *testing.T) {
	says := func(text string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			assert.Equal(t, "true", r.Header.Get("Add-Padding"))
			if r.RequestURI == "/mirror/range/"+prefix {
				_, _ = fmt.Fprint(w, text)
			}
		}
	}
	other := strings.Repeat("A", 35) + ":7\r\n"
	for _, c := range []struct {
		result, password, path string
		answer                 http.HandlerFunc
	}{
		{"breached", "grün", "/mirror", says(other + suffix + ":2")},
		{"breached", "gru\u0308n", "/mirror/range/", says("\ufeff" + strings.ToLower(suffix) + ":2\n")},
		{"clean", "grün", "/mirror/", says(other + suffix + ":0\r\n")},
		{"unavailable", "grün", "/mirror", says("<html>Sign in to this network</html>")},
		{"unavailable", "grün", "/mirror", says(strings.Repeat(other, largestAnswer/30))},
		{"unavailable", "grün", "", http.NotFound},
		{"unavailable", "grün", "", func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }},
		{"unavailable", "grün", "", func(w http.ResponseWriter, r *http.Request) { w.(http.Flusher).Flush(); <-r.Context().Done() }},
	} {
		service, counter := httptest.NewServer(c.answer), metrics.BreachChecks.WithLabelValues(c.result)
		before := testutil.ToFloat64(counter)

		found := New(service.URL+c.path, slog.New(slog.DiscardHandler)).Has(t.Context(), c.password)

		assert.Equal(t, c.result == "breached", found, c)
		assert.Equal(t, before+1, testutil.ToFloat64(counter), c)
		service.Close()
	}
}

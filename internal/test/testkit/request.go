package testkit

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// J is a JSON object.
type J map[string]any

// With returns a copy with other fields on top.
func (j J) With(others ...J) J {
	merged := maps.Clone(j)
	for _, other := range others {
		maps.Copy(merged, other)
	}
	return merged
}

// Request is one HTTP request.
type Request struct {
	Method, URL string
	Body        any          // a J, a form as url.Values, or a string that is sent as it is
	Headers     []string     // name, value, name, …
	Client      *http.Client // if not the one without cookies
}

// Answer is an HTTP response. Its Status is 0 if none came.
type Answer struct {
	Status int
	Header http.Header
	Body   string

	t testing.TB
}

var client = &http.Client{Timeout: time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 64}}

// Try sends a request. Any goroutine may call it.
func Try(t testing.TB, r Request) Answer {
	var content []byte
	contentType := "application/json"
	switch body := r.Body.(type) {
	case nil:
	case string:
		content = []byte(body)
	case url.Values:
		content, contentType = []byte(body.Encode()), "application/x-www-form-urlencoded"
	default:
		content, _ = json.Marshal(body) // a failure shows in the answer
	}
	request, err := http.NewRequestWithContext(t.Context(), r.Method, r.URL, bytes.NewReader(content))
	if err != nil {
		return Answer{Body: err.Error(), t: t}
	}
	request.Header.Set("Content-Type", contentType)
	for i := 0; i < len(r.Headers); i += 2 {
		request.Header.Set(r.Headers[i], r.Headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := cmp.Or(r.Client, client).Do(request)
	if err != nil {
		return Answer{Body: err.Error(), t: t}
	}
	defer response.Body.Close()
	if content, err = io.ReadAll(response.Body); err != nil {
		return Answer{Body: err.Error(), t: t}
	}
	return Answer{Status: response.StatusCode, Header: response.Header, Body: string(content), t: t}
}

// Do sends a request to the Rig's API. It fails the test on a 500, and on an
// answer that openapi.yaml does not describe. target is a path or a whole URL.
func (r *Rig) Do(method, target string, body any, headers ...string) Answer {
	r.T.Helper()
	if strings.HasPrefix(target, "/") {
		target = r.URL + target
	}
	return r.check(Request{Method: method, URL: target, Body: body, Headers: headers})
}

func (r *Rig) check(request Request) Answer {
	r.T.Helper()
	method, target, answer := request.Method, request.URL, Try(r.T, request)
	answered := assert.NotContains(r.T, []int{0, 500}, answer.Status, "%s %s: %s", method, target, answer.Body)
	if answered && r.release == "" { // a release lacks the fields that were added after it
		assert.NoError(r.T, Conforms(r.T.Context(), request, answer), "%s %s: %s", method, target, answer.Body)
	}
	return answer
}

// Is requires a status.
func (a Answer) Is(status int) Answer {
	a.t.Helper()
	require.Equal(a.t, status, a.Status, a.Body)
	return a
}

// Has requires texts in the body.
func (a Answer) Has(texts ...string) Answer {
	a.t.Helper()
	for _, text := range texts {
		require.Contains(a.t, a.Body, text)
	}
	return a
}

// Refused requires a 400 with exactly these problems, each as "field:reason".
func (a Answer) Refused(problems ...string) {
	a.t.Helper()
	var found []string
	for _, entry := range a.Is(400).Get("errors").Array() {
		found = append(found, entry.Get("field").String()+":"+entry.Get("reason").String())
	}
	require.ElementsMatch(a.t, problems, found, a.Body)
}

// Get reads the body by a gjson path.
func (a Answer) Get(path string) gjson.Result { return gjson.Get(a.Body, path) }

// Item reads a field of the first item as text.
func (a Answer) Item(path string) string { return a.Get("items.0." + path).String() }

// Column reads a field of every item as text.
func (a Answer) Column(path string) (values []string) {
	for _, item := range a.Get("items").Array() {
		values = append(values, item.Get(path).String())
	}
	return values
}

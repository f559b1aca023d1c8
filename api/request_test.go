package api_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestBodiesThatAreNotOneJSONObject(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	encoded, err := json.Marshal(app.Form(mira))
	require.NoError(t, err)
	valid := string(encoded)
	with := func(field string) string { return "{" + field + "," + valid[1:] }
	send := func(body string, headers ...string) testkit.Answer {
		return app.Do("POST", "/api/v1/users?language=en", body, headers...)
	}

	for body, want := range map[string]string{
		"":                           ":invalid_json",
		"null":                       ":not_an_object",
		"[" + valid + "]":            ":not_an_object",
		valid[:40]:                   ":invalid_json",
		valid + valid:                ":invalid_json",
		with(`"email":"x@y.z"`):      "email:repeated",
		with("\"name\":\"Ren\xe9\""): ":invalid_utf8",
		with(`"name":"\ud83d"`):      ":invalid_utf8",
		"\xff\xfe{\x00}\x00":         ":invalid_utf8",
		with(`"x":` + strings.Repeat("[", 5000) + strings.Repeat("]", 5000)): ":too_deep",
		with(`"x":"` + strings.Repeat("a", 64<<10) + `"`):                    ":too_large",
	} {
		send(body).Refused(want)
	}
	send(with("\"name\":\"Ren\xe9\"")).Has("byte 0xE9 at offset 12")
	for _, kind := range []string{"", "text/plain", "application/xml", "application/x-www-form-urlencoded"} {
		send(valid, "Content-Type", kind).Refused("Content-Type:unsupported_media_type")
	}
	send(valid, "Content-Encoding", "gzip").Refused("Content-Encoding:unsupported_encoding")
	send("\ufeff"+valid+"\r\n", "Content-Type", "Application/JSON;charset=utf-8").Is(201)
}

func TestUnknownRoutesAndMethodsGetTheEnvelope(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)

	app.Do("GET", "/api/v1/nothing", nil).Is(404).Has("[E4040]")
	app.Do("POST", "/api/v1/users/", nil).Is(404).Has("[E4040]")
	assert.Equal(t, "POST, PUT", strings.ReplaceAll(app.Do("PATCH", "/api/v1/users", nil).Is(405).Has("[E4050]").Header.Get("Allow"), "PUT, POST", "POST, PUT"))
	assert.Equal(t, testkit.Read(t, "api/openapi.yaml"), app.Do("GET", "/api/v1/openapi.yaml", nil).Is(200).Body)
	app.Do("GET", "/healthz", nil).Is(200)
	app.Do("GET", "/readyz", nil).Is(200)
}

// raw sends bytes, and returns the status and body that come back.
func raw(t *testing.T, app *testkit.App, request string) (int, string) {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(app.URL, "http://"))
	require.NoError(t, err)
	defer conn.Close()
	require.NoError(t, conn.SetDeadline(time.Now().Add(25*time.Second)))
	_, _ = io.WriteString(conn, request) // the server may hang up first
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

func TestSlowAndHugeRequestsAreRefused(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	const head = "POST /api/v1/users?language=en HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\n"
	for name, c := range map[string]struct {
		request string
		status  int
		text    string
	}{
		"headers that never end": {head, 0, "EOF"},
		"a body that never ends": {head + "Content-Length: 100\r\n\r\n{", 400, "too_slow"},
		"a huge announced body":  {head + "Content-Length: 9999999999\r\n\r\n", 400, "too_large"},
		"a huge body in chunks":  {head + "Transfer-Encoding: chunked\r\n\r\n" + strings.Repeat(fmt.Sprintf("400\r\n%1024s\r\n", ""), 70), 400, "too_large"},
		"a huge header":          {head + "Cookie: " + strings.Repeat("a", 60<<10) + "\r\n\r\n", 431, ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			status, text := raw(t, app, c.request)
			assert.Equal(t, c.status, status)
			assert.Contains(t, text, c.text)
		})
	}
}

func TestTheRequestIDFollowsAJobIntoTheWorkersLog(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)

	answer := app.Public("POST", "/users?language=en", app.Form(mira), "X-Request-Id", "trace-42").Is(201)

	assert.Equal(t, "trace-42", answer.Header.Get("X-Request-Id"))
	testkit.Await(t, "the job's log line", func() bool { return app.Log.Has(`"msg":"job"`) })
	assert.Regexp(t, `"msg":"request","route":"POST /api/v1/users".*"request_id":"trace-42"`, app.Log.String())
	assert.Regexp(t, `"msg":"job".*"request_id":"trace-42"`, app.Log.String())
	assert.Len(t, app.Do("GET", "/healthz", nil, "X-Request-Id", `a "forged" line`).Header.Get("X-Request-Id"), 36)
	assert.True(t, app.Log.Has("WEAK PASSWORD HASHES"))
}

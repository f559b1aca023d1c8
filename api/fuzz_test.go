package api_test

import (
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/api"
	"github.com/gangway/gangway/internal/test/testkit"
)

// FuzzSignUp puts text into one field of a valid request, and takes it all the way into PostgreSQL.
func FuzzSignUp(f *testing.F) {
	rig := testkit.New(f, testkit.Options{})
	app := rig.NewApp()
	handler, err := api.New(rig.APIOptions(testkit.Env{"GANGWAY_LOG_LEVEL": "error"}))
	require.NoError(f, err)
	names := []string{"email", "password", "appUuid", "referrer", "phoneNumber", "name", "website", "birthdate", "zoneinfo", "invitationToken"}
	for i := range names {
		for _, value := range []string{`"a\u0000b"`, `"ǅ@ß.example"`, `1e999`, `"+0049 (0)30 901820"`, `{"a":[]}`, `"https://é.example/\ufffe"`} {
			f.Add(uint8(i), value, "language=de_AT")
		}
	}
	f.Add(uint8(5), `"x"`, "language=en-u-co-phonebk&invitationTenantUuid={"+nobodyID+"}")

	f.Fuzz(func(t *testing.T, field uint8, value, query string) {
		body := map[string]string{"email": `"` + uuid.NewString() + `@example.com"`, "password": `"tide and time"`, "appUuid": `"` + app.ID + `"`}
		body[names[int(field)%len(names)]] = value
		text := `{"acceptedTermsAndConditions":true,"acceptedDataPrivacy":true,"passwordConfirmation":` + body["password"]
		for name, value := range body {
			text += `,"` + name + `":` + value
		}
		request, answer := httptest.NewRequestWithContext(t.Context(), "POST", "/api/v1/users", strings.NewReader(text+"}")), httptest.NewRecorder()
		request.URL.RawQuery = query
		request.Header.Set("Content-Type", "application/json")

		handler.ServeHTTP(answer, request)

		require.Contains(t, []int{201, 400}, answer.Code, rig.Log)
	})
}

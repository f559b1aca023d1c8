package worker_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

const clientSecret = "the client's secret"

// tokenService gives out tokens by either grant, and replaces the refresh token at each use.
type tokenService struct {
	mu       sync.Mutex
	away     bool
	lifetime int
	expires  map[string]time.Time
}

func (s *tokenService) locked(work func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	work()
}

func (s *tokenService) issued() (n int) {
	s.locked(func() { n = len(s.expires) })
	return n
}

func (s *tokenService) takes(token string) (valid bool) {
	s.locked(func() { valid = time.Now().Before(s.expires[token]) })
	return valid
}

func (s *tokenService) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	n := len(s.expires)
	granted := map[string]bool{
		"client_credentials": r.FormValue("scope") == "https://mail.example/.default", "refresh_token": r.FormValue("refresh_token") == fmt.Sprint("refresh-", n),
	}[r.FormValue("grant_type")]
	if s.away || !granted || r.FormValue("client_id") != "gangway" || r.FormValue("client_secret") != clientSecret {
		http.Error(w, "cannot serve "+r.FormValue("client_secret"), http.StatusServiceUnavailable)
		return
	}
	s.expires[fmt.Sprint("access-", n)] = time.Now().Add(time.Duration(s.lifetime) * time.Second)
	w.Header().Set("Content-Type", "application/json")
	fmt.Fprintf(w, `{"access_token": "access-%d", "refresh_token": "refresh-%d", "token_type": "Bearer", "expires_in": %d}`, n, n+1, s.lifetime)
}

func startWithOAuth(t *testing.T, service *tokenService, grant testkit.Env) *testkit.App {
	service.expires = map[string]time.Time{}
	server := httptest.NewServer(service)
	t.Cleanup(server.Close)
	rig := testkit.New(t, testkit.Options{Mail: smtptest.Options{StartTLS: true, User: "hello@gangway.test", Mechanisms: []string{"PLAIN", "XOAUTH2"}, TakesToken: service.takes}})
	rig.Env = rig.Env.With(grant, testkit.Env{
		"GANGWAY_SMTP_URL":             strings.Replace(rig.Mail.URL(), "%40gangway.test:@", "@gangway.test@", 1),
		"GANGWAY_SMTP_OAUTH_TOKEN_URL": server.URL, "GANGWAY_SMTP_OAUTH_CLIENT_ID": "gangway", "GANGWAY_SMTP_OAUTH_CLIENT_SECRET": clientSecret,
	})
	rig.RunAPI()
	rig.RunWorker()
	return rig.NewApp()
}

func TestATokenServiceThatIsAwayIsAnOutageLikeAnyOther(t *testing.T) {
	t.Parallel()
	service := &tokenService{away: true, lifetime: 3600}
	app := startWithOAuth(t, service, testkit.Env{"GANGWAY_SMTP_OAUTH_SCOPE": "https://mail.example/.default"})
	app.SignUp(mira).Is(201)
	assert.Contains(t, awaitJob(app, mira, "errors.#>=1").Get("lastError").Str, "smtp OAuth: the token service answered 503")

	service.locked(func() { service.away = false })
	app.Mail.Await(mira, 1)
	for n := range 20 {
		app.SignUp(fmt.Sprint("user", n, "@example.com")).Is(201)
	}
	app.Settle()
	assert.Equal(t, 1, service.issued(), "all connections share a token")

	service.locked(func() { service.expires["access-0"] = time.Time{} }) // it is revoked
	app.Mail.Down()
	app.Mail.Up()
	app.SignUp(noor).Is(201)
	app.Mail.Await(noor, 1)
	assert.Contains(t, testkit.Run(t, app.Env, "doctor").Out, "XOAUTH2 accepted")
	assert.NotRegexp(t, clientSecret+"|access-", app.Log.String()+fmt.Sprint(app.SQL("SELECT error FROM job_errors")))
}

func TestATokenIsRenewedWithoutAFailedMail(t *testing.T) {
	t.Parallel()
	service := &tokenService{lifetime: 4}
	app := startWithOAuth(t, service, testkit.Env{"GANGWAY_SMTP_OAUTH_REFRESH_TOKEN": "refresh-0"})

	n := 0
	testkit.Await(t, "two renewals", func() bool {
		n++
		app.SignUp(fmt.Sprint("user", n, "@example.com")).Is(201)
		app.Settle()
		return service.issued() >= 3
	})

	assert.Equal(t, n, app.Mail.Total())
	assert.Empty(t, app.SQL("SELECT error FROM job_errors"))
}

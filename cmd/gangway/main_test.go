package main

import (
	"crypto/tls"
	"crypto/x509"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

type (
	J   = testkit.J
	Env = testkit.Env
)

const (
	mira = "mira@example.com"
	noor = "noor@example.com"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func get(t *testing.T, url string, headers ...string) testkit.Answer {
	return testkit.Try(t, testkit.Request{Method: "GET", URL: url, Headers: headers})
}

// fails requires an exit code, and texts in the output.
func fails(t *testing.T, code int, env Env, command string, texts ...string) {
	t.Helper()
	result := testkit.Run(t, env, strings.Fields(command)...)
	require.Equal(t, code, result.Code, "%s: %s", command, result.Out+result.Err)
	for _, text := range texts {
		assert.Contains(t, result.Out+result.Err, text, command)
	}
}

func TestCommandsThatNeedNoServer(t *testing.T) {
	t.Parallel()
	assert.Regexp(t, `^gangway \S+ \(go`, testkit.Run(t, nil, "version").Out)
	assert.Contains(t, testkit.Run(t, nil, "completion", "bash").Out, "__start_gangway")
	assert.Contains(t, testkit.Run(t, nil, "__complete", "jobs", "list", "--kind", "").Out, "mail:confirmation")

	for _, misuse := range []string{
		"jbos", "jobs lst", "jobs list --state=broken", "jobs list --since=yesterday", "jobs show", "jobs show 12", "jobs retry", "jobs retry --kind=mail:reset",
		"app create", "app create --name=A --origin=example.com", "app create --name=A --set=colour=red", "app update", "worker --queues=post", "worker --concurrency=0",
		"users import", "users import a.csv", "users import a.csv --format=okta", "users import a.csv --date-order=ymd", "users import a.csv --timezone=Berlin",
		"users import a.csv --encoding=klingon", "users export --format=xml", "users find", "users resend a --kind=postcard", "invitations import a.csv",
	} {
		fails(t, exitUsage, nil, misuse, "--help")
	}
	fails(t, exitFailure, Env{"GANGWAY_SECRET": "short", "GANGWAY_LISTEN": "x"}, "api", "GANGWAY_DATABASE_URL", "GANGWAY_REDIS_URL", "GANGWAY_SECRET", "GANGWAY_LISTEN")
	fails(t, exitFailure, Env{"GANGWAY_TEMPLATES_DIR": "missing"}, "worker", "GANGWAY_SMTP_URL", "GANGWAY_MAIL_FROM", "GANGWAY_PUBLIC_URL", "GANGWAY_TEMPLATES_DIR")
	assert.NotContains(t, testkit.Run(t, nil, "api").Err+testkit.Run(t, nil, "worker", "--queues=accounts,webhooks").Err, "SMTP")
	fails(t, exitFailure, Env{"GANGWAY_REDIS_URL": "redis://" + testkit.FreeAddress()}, "monitor", "GANGWAY_MONITOR_PASSWORD")
}

func TestAnOldSchemaIsRefusedUntilItIsMigrated(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	rig.Env["GANGWAY_DATABASE_URL"] = testkit.EmptyDatabase(t)
	for _, command := range []string{"api", "worker", "jobs stats", "doctor"} {
		fails(t, exitFailure, rig.Env, command, "gangway migrate")
	}

	rig.Gangway("migrate")
	assert.Contains(t, rig.Gangway("migrate"), "applied now: 0")
	assert.JSONEq(t, `{"pending":0,"running":0,"done":0,"failed":0,"cancelled":0}`, rig.Gangway("jobs", "stats", "--json"))
	rig.StartAPI()
	fails(t, exitFailure, rig.Env, "api", "address already in use", "GANGWAY_LISTEN")
}

func TestHTTPS(t *testing.T) {
	t.Parallel()
	pair, certFile, keyFile := smtptest.Certificate(t)
	api := testkit.New(t, testkit.Options{}).StartAPI(Env{"GANGWAY_TLS_CERT": certFile, "GANGWAY_TLS_KEY": keyFile})
	cert, err := x509.ParseCertificate(pair.Certificate[0])
	require.NoError(t, err)
	roots := x509.NewCertPool()
	roots.AddCert(cert)
	request, err := http.NewRequestWithContext(t.Context(), "GET", strings.Replace(api.URL, "http", "https", 1)+"/readyz", nil)
	require.NoError(t, err)

	response, err := (&http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}).RoundTrip(request)

	require.NoError(t, err)
	defer response.Body.Close()
	assert.Equal(t, 200, response.StatusCode)
}

func TestRotatingTheSecret(t *testing.T) {
	t.Parallel()
	rig := testkit.New(t, testkit.Options{})
	app := rig.NewApp()
	var running []*testkit.Process
	restart := func(env Env) {
		for _, process := range running {
			process.Terminate()
		}
		running = []*testkit.Process{rig.StartAPI(env), rig.StartWorker(env)}
	}
	restart(nil)
	code := J{"referrer": app.NewUser(mira).Item("referralCode")}
	tokens := app.SignIn(mira)
	app.NewUser("ida@example.com", code)
	app.SignUp(noor).Is(201)
	app.Settle()
	app.Keyed("POST", "/webhooks", J{"url": app.URL + "/healthz", "events": []string{"user.verified"}}).Is(201)

	fresh := Env{"GANGWAY_SECRET": "the secret that comes after the first one"}
	for _, command := range []string{"api", "worker", "doctor"} {
		fails(t, exitFailure, rig.Env.With(fresh), command, "GANGWAY_SECRET is not the secret")
	}
	both := fresh.With(Env{"GANGWAY_SECRET_PREVIOUS": rig.Env["GANGWAY_SECRET"]})
	restart(both)
	tokens = app.Refresh(tokens).Is(201)
	fails(t, 0, rig.Env.With(both), "secret reseal", "resealed: 3")
	restart(fresh)

	app.Confirm(noor, 1).Is(200)
	app.As(app.Refresh(tokens).Is(201), "GET", "/users/me", nil).Is(200)
	testkit.Await(t, "a signed delivery", func() bool { return rig.Log.Has("the receiver answered 405") })
	app.NewUser("ida+again@example.com", code)
	testkit.Await(t, "the mailbox to be known still", func() bool { return strings.Contains(app.Get("/referrals").Body, "already_rewarded") })
	fails(t, exitFailure, rig.Env, "api", "GANGWAY_SECRET is not the secret")
}

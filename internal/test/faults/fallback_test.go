package faults

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func TestMailGoesByTheFallbackAndReturns(t *testing.T) {
	t.Parallel()
	for name, breakDown := range map[string]func(*smtptest.Server) (mend func()){
		"down": func(s *smtptest.Server) func() {
			s.Down()
			return s.Up
		},
		"hanging": func(s *smtptest.Server) func() {
			_, release := s.Hold(smtptest.Hello)
			return release
		},
		"login": func(s *smtptest.Server) func() { return s.Refuse(smtptest.Login, 535, "5.7.8 Bad credentials") },
		"quota": func(s *smtptest.Server) func() {
			return s.Refuse(smtptest.Data, 454, "Throttling failure: Daily message quota exceeded")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := testkit.New(t, testkit.Options{Mail: smtptest.Options{User: "gangway", Password: "letmein"}}).NewApp()
			fallback := smtptest.Start(t, smtptest.Options{})
			app.Env["GANGWAY_SMTP_FALLBACK_URL"] = fallback.URL()
			mend := breakDown(app.Mail)
			app.StartAPI()
			worker := app.StartWorker()
			ops := func(path string) testkit.Answer {
				return testkit.Try(t, testkit.Request{Method: "GET", URL: worker.Ops + path})
			}
			signUps := 0
			signUp := func() (job gjson.Result) {
				signUps++
				user := app.SignUp(fmt.Sprintf("person%d@example.com", signUps)).Is(201).Item("uuid")
				app.Settle()
				return app.Get("/users/" + user + "/jobs").Get("items.0")
			}

			for range 3 {
				assert.Equal(t, `["done",1,"fallback"]`, signUp().Get("[state,attempts,receipt.server]").Raw, "it must not wait for a retry")
			}
			ops("/readyz").Is(200).Has(`"smtp":"ok"`, `"smtp_fallback":"ok"`, `"smtp_primary":"smtp `)
			testkit.Await(t, "the gauge", func() bool { return contains(ops("/metrics"), `gangway_smtp_server_up{server="primary"} 0`) })
			ops("/metrics").Has(`gangway_smtp_taken_total{server="fallback"} 3`, `gangway_smtp_server_up{server="fallback"} 1`)
			assert.Regexp(t, `(?s)warning +(smtp|test mail) .*ok +test mail fallback`, app.Gangway("doctor", "--send-to", "operator@example.com"))

			mend()
			testkit.Await(t, "the return", func() bool { return signUp().Get("receipt.server").Str == "primary" })
			ops("/readyz").Is(200).Has(`"smtp_primary":"ok"`)
			assert.Equal(t, signUps+1, app.Mail.Total()+fallback.Total(), "each mail went once")
		})
	}
}

func TestMailWaitsWhileBothServersAreDown(t *testing.T) {
	f := prepare(t, testkit.Options{})
	fallback := smtptest.Start(t, smtptest.Options{})
	f.Mail.Down()
	fallback.Down()
	f.addAPIs(1)
	f.addWorkers(1, Env{"GANGWAY_SMTP_FALLBACK_URL": fallback.URL()})
	f.signUp(10)

	testkit.Await(t, "an error of both", func() bool { return contains(f.Get("/users/person1@example.com/jobs"), " server), after smtp connect") })
	testkit.Try(t, testkit.Request{Method: "GET", URL: f.workers[0].Ops + "/readyz"}).Is(503)
	f.Mail.Up()
	f.kept()
}

func contains(answer testkit.Answer, text string) bool { return strings.Contains(answer.Body, text) }

package faults

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func TestMailServerDownFor35Seconds(t *testing.T) {
	f := startQuiet(t)
	f.Mail.Down()
	f.signUp(20)
	outage(35 * time.Second)

	f.Do("GET", "/readyz", nil).Is(200)
	testkit.Try(t, testkit.Request{Method: "GET", URL: f.workers[0].Ops + "/readyz"}).Is(503).Has(`"smtp":"smtp connect`, `"redis":"ok"`)
	f.Mail.Up()
	require.Equal(t, report{}, f.audit(time.Minute))
}

func TestMailServerHangs(t *testing.T) {
	f := startQuiet(t)
	_, release := f.Mail.Hold(smtptest.Sender)
	f.signUp(20)
	outage(10 * time.Second)
	f.Mail.Follow(nil) // the connections that hang stay so

	f.kept()
	release()
}

func TestMailServerRefusesOurLogin(t *testing.T) {
	f := prepare(t, testkit.Options{})
	mend := f.Mail.Refuse(smtptest.Login, 535, "5.7.8 Bad credentials")
	f.addAPIs(1)
	f.addWorkers(1)
	f.signUp(40)
	outage(10 * time.Second)

	assert.Less(t, f.Mail.Connections.Load(), int64(40), "the server was hammered")
	assert.Contains(t, f.Get("/users/person1@example.com/jobs").Item("lastError"), "535")
	mend()
	f.kept()
}

func TestConnectionDiesAfterTheMailHasArrived(t *testing.T) {
	f := startQuiet(t)
	f.Mail.Follow(func(e smtptest.Event) error {
		if e.Step == smtptest.Stored {
			f.Mail.Follow(nil)
			e.Cut()
		}
		return nil
	})
	f.signUp(1)

	assert.Equal(t, 1, f.keptWithRepeats(30*time.Second).Repeated)
}

func TestAServerThatIsSlowAfterTheFinalDotGetsOneCopy(t *testing.T) {
	f := start(t, testkit.Options{Env: Env{"GANGWAY_SMTP_TIMEOUT": "2s", "GANGWAY_JOB_LEASE": "6s"}}, 1, 2)
	f.kept()
	held, release := f.Mail.Hold(smtptest.Stored)
	f.signUp(1)
	<-held
	outage(12 * time.Second) // longer than the lease, and than twice the other timeout
	release()

	f.kept()
	assert.Len(t, f.Mail.To("person1@example.com"), 1)
}

package worker_test

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net/mail"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/emersion/go-msgauth/dkim"
	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
)

func TestMailIsWellFormedAndSigned(t *testing.T) {
	t.Parallel()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	rig := testkit.New(t, testkit.Options{
		Mail: smtptest.Options{StartTLS: true, User: "gangway", Password: "p@ss/w:rd#"},
		Env:  testkit.Env{"GANGWAY_DKIM_KEY": string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}))},
	})
	rig.RunAPI()
	rig.RunWorker()
	app := rig.NewApp()
	app.Set(J{"name": "Ein Hafen für größere Schiffe,  mit einem Namen, der über die Zeile hinausgeht"})
	app.SignUp(mira).Is(201)
	sent := app.Mail.Await(mira, 1)

	date, err := mail.ParseDate(sent.Header("Date"))
	require.NoError(t, err)
	assert.WithinDuration(t, time.Now(), date, time.Minute)
	assert.Equal(t, "<"+awaitJob(app, mira, `state=="done"`).Get("uuid").String()+"@gangway.test>", sent.Header("Message-ID"))
	assert.Equal(t, "auto-generated", sent.Header("Auto-Submitted"))
	assert.Contains(t, sent.Header("Content-Type"), "multipart/alternative")
	assert.Equal(t, "[127.0.0.1]", sent.Hello)

	verify := func(raw []byte) error {
		results, err := dkim.VerifyWithOptions(bytes.NewReader(raw), &dkim.VerifyOptions{LookupTXT: func(name string) ([]string, error) {
			assert.Equal(t, "gangway._domainkey.gangway.test", name)
			public, err := x509.MarshalPKIXPublicKey(&key.PublicKey)
			return []string{"v=DKIM1; p=" + base64.StdEncoding.EncodeToString(public)}, err
		}})
		require.NoError(t, err)
		require.Len(t, results, 1)
		return results[0].Err
	}
	require.NoError(t, verify(sent.Raw))
	relayed := regexp.MustCompile(`(?mi)^(Message-ID|Date):.*\r\n( .*\r\n)*`).ReplaceAll(sent.Raw, []byte("$1: as Amazon SES sets it\r\n"))
	require.NotEqual(t, sent.Raw, relayed)
	require.NoError(t, verify(relayed))
	for _, header := range []string{"From", "To", "Subject"} {
		require.Error(t, verify(bytes.Replace(sent.Raw, []byte("\n"+header+":"), []byte("\n"+header+": x"), 1)), header)
	}
	require.Error(t, verify(bytes.Replace(sent.Raw, []byte("/confirm/"), []byte("/phished/"), 1)))

	app.Invite(app.NewTenant("Crew"), noor)
	invitation := app.Mail.Await(noor, 1).Raw
	require.NoError(t, verify(invitation))
	for _, header := range []string{"List-Unsubscribe", "List-Unsubscribe-Post"} {
		require.Error(t, verify(bytes.Replace(invitation, []byte("\n"+header+":"), []byte("\n"+header+": x"), 1)), header)
	}
}

func TestGreylistedMailIsRetriedSoonAndThenLessOften(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	mend := app.Mail.Refuse(smtptest.Recipient, 451, "4.7.1 Greylisted")
	app.SignUp(mira).Is(201)
	wait := func(attempt int) time.Duration {
		job := awaitJob(app, mira, fmt.Sprintf("errors.#==%d", attempt))
		return job.Get("nextAttemptAt").Time().Sub(job.Get("errors.@reverse.0.at").Time())
	}

	assert.InDelta(t, 2, wait(1).Seconds(), 1)
	app.SQL("UPDATE jobs SET started_at = started_at - interval '71 hours'")
	assert.InDelta(t, 3.6, wait(2).Minutes(), 0.41)

	mend()
	app.SQL("UPDATE jobs SET generation = generation + 1, due_at = now() - interval '1 minute'")
	assert.EqualValues(t, 3, awaitJob(app, mira, `state=="done"`).Get("attempts").Int())
}

func TestAnUnknownRecipientFailsAtOnceAndHarmsNobody(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Mail.Follow(func(e smtptest.Event) error {
		if e.Step == smtptest.Recipient && e.To == mira {
			return smtptest.Reply(550, "5.1.1 Benutzer unbekannt \xfc\x00")
		}
		return nil
	})
	app.SignUp(mira).Is(201)
	app.SignUp(noor).Is(201)

	job := awaitJob(app, mira, `state=="failed"`)
	assert.Contains(t, job.Get("lastError").String(), "550 5.1.1 Benutzer unbekannt")
	assert.EqualValues(t, 1, job.Get("attempts").Int())
	app.Mail.Await(noor, 1)
}

func TestOurOwnFaultIsRetriedForThreeDays(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	app.Mail.Refuse(smtptest.Recipient, 554, "5.7.1 Relay access denied")
	app.SignUp(mira).Is(201)

	assert.NotEqual(t, "failed", awaitJob(app, mira, "errors.#>=2").Get("state").String())
	app.SQL("UPDATE jobs SET started_at = started_at - interval '72 hours'")
	assert.Contains(t, awaitJob(app, mira, `state=="failed"`).Get("lastError").String(), "Relay access denied")
}

func TestMailArrivesOnceAUsedUpQuotaIsBack(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t)
	mend := app.Mail.Refuse(smtptest.Recipient, 550, "This user has sent enough for today")
	app.SignUp(mira).Is(201)
	awaitJob(app, mira, "errors.#>=1")

	assert.Regexp(t, `warning +mail +1 waiting for a retry.*550 This user has sent enough`, testkit.Run(t, app.Env, "doctor").Out)
	mend()
	app.Mail.Await(mira, 1)
	app.Settle()
	assert.NotContains(t, testkit.Run(t, app.Env, "doctor").Out, "waiting for a retry")
}

func TestTheSendRateHoldsAcrossWorkers(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, testkit.Env{"GANGWAY_SMTP_RATE": "10/s"})
	app.RunWorker()
	started := time.Now()
	for i := range 40 {
		app.SignUp(fmt.Sprintf("user%d@example.com", i)).Is(201)
	}
	var arrivals []time.Duration
	for i := range 40 {
		arrivals = append(arrivals, app.Mail.Await(fmt.Sprintf("user%d@example.com", i), 1).Received.Sub(started))
	}

	slices.Sort(arrivals)
	for i, arrival := range arrivals {
		assert.GreaterOrEqual(t, arrival, time.Duration(i)*100*time.Millisecond)
	}
}

func TestUnderASendRateBulkMailLetsAConfirmationPass(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, testkit.Env{"GANGWAY_SMTP_RATE": "1/s"})
	app.RunWorker()
	inviteMany(app, 60)
	before := app.Mail.Total()

	app.SignUp(mira).Is(201)
	app.Mail.Await(mira, 1)
	assert.Less(t, app.Mail.Total()-before, 12)
}

// By default a worker sends this many mails of each queue at once, and holds at most mailSlots confirmations.
const senders, bulkSenders, mailSlots = 32, 16, 128

func awaitRunning(app *testkit.App, jobs int) {
	testkit.Await(app.T, "running jobs", func() bool { return app.Jobs().Running >= jobs })
}

// countByInitial waits for n held recipients.
func countByInitial(held <-chan string, n int) map[byte]int {
	counts := map[byte]int{}
	for range n {
		counts[(<-held)[0]]++
	}
	return counts
}

func TestMailsTakeTurnsOnABoundedNumberOfConnections(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, testkit.Env{"GANGWAY_SMTP_TIMEOUT": "10m"})
	held, release := app.Mail.Hold(smtptest.Recipient)
	inviteMany(app, 40)
	signUpMany(app, 40)
	awaitRunning(app, senders+bulkSenders)

	assert.Equal(t, map[byte]int{'u': senders, 'g': bulkSenders}, countByInitial(held, senders+bulkSenders))
	release()
	app.Settle()
	assert.Equal(t, 80, app.Mail.Total())
	assert.LessOrEqual(t, app.Mail.Connections.Load(), int64(senders+bulkSenders+1), "one more checks readiness")
}

func TestTheConcurrencyFlagBoundsTheConnections(t *testing.T) {
	t.Parallel()
	app := testkit.New(t, testkit.Options{}).NewApp()
	app.StartAPI()
	inviteMany(app, 10)
	signUpMany(app, 10)
	held, release := app.Mail.Hold(smtptest.Recipient)
	app.Launch(testkit.Env{"GANGWAY_SMTP_TIMEOUT": "10m"}, "worker", "--concurrency", "6")

	assert.Equal(t, map[byte]int{'u': 4, 'g': 2}, countByInitial(held, 6))
	release()
	app.Settle()
	assert.Equal(t, 20, app.Mail.Total())
	assert.LessOrEqual(t, app.Mail.Connections.Load(), int64(7), "one more checks readiness")
}

func TestAMailThatWaitsForASenderIsMarkedAsWaiting(t *testing.T) {
	t.Parallel()
	app := testkit.New(t, testkit.Options{}).NewApp()
	app.RunAPI()
	app.Launch(testkit.Env{"GANGWAY_SMTP_TIMEOUT": "10m"}, "worker", "--concurrency", "1")
	// A lane takes jobs ahead only after a quick one, which a busy machine may need several tries for.
	testkit.Await(t, "a waiting job", func() bool {
		app.Mail.Follow(nil)
		app.SignUp(uuid.NewString() + "@example.com").Is(201)
		app.Settle()
		_, release := app.Mail.Hold(smtptest.Recipient)
		defer release()
		for range 3 {
			app.SignUp(uuid.NewString() + "@example.com").Is(201)
		}
		return testkit.Within(5*time.Second, func() bool { return len(app.SQL("SELECT id FROM jobs WHERE waiting AND state = 'running'")) > 0 })
	})
	app.Settle()
	assert.Empty(t, app.SQL("SELECT id FROM jobs WHERE waiting"))
}

func TestAHangingMailServerStallsNoMembership(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, testkit.Env{"GANGWAY_SMTP_TIMEOUT": "10m"})
	tenant := app.NewTenant("Crew")
	_, token := app.Invite(tenant, mira)
	_, release := app.Mail.Hold(smtptest.Sender)
	defer release()
	signUpMany(app, mailSlots+4)
	awaitRunning(app, senders)

	app.SignUp(mira, J{"invitationToken": token}).Is(201)
	testkit.Await(t, "the membership", func() bool { return app.Get("/users/"+mira).Item("tenantsAsUser.#") == "1" })
}

func TestAResetDoesNotWaitBehindBulkInvitations(t *testing.T) {
	t.Parallel()
	app := testkit.Start(t, testkit.Env{"GANGWAY_SMTP_TIMEOUT": "10m"})
	app.NewUser(mira)
	app.Settle()
	tenant := app.NewTenant("Crew")
	held, release := app.Mail.Hold(smtptest.Recipient)
	defer release()
	for i := range 5 * bulkSenders {
		app.Keyed("POST", "/tenants/"+tenant+"/invitations", J{"email": fmt.Sprintf("user%d@example.com", i)}).Is(201)
	}
	for range bulkSenders {
		<-held
	}
	app.Mail.Follow(nil) // those that are held stay so

	app.Public("PUT", "/users", J{"email": mira}).Is(200)
	app.Mail.Await(mira, 2)
	assert.Empty(t, app.Mail.To("user0@example.com"))
}

func TestARightToLeftLanguageSetsTheDirection(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "ar.json"), []byte(`{
		"mail.confirmation.heading": "مرحبًا بك في {{.App}}", "mail.confirmation.body": "بقيت خطوة واحدة: أكّد عنوان بريدك.",
		"mail.confirmation.button": "تأكيد عنواني", "page.confirm.title": "أكّد عنوانك", "page.confirm.button": "تأكيد عنواني",
		"page.confirm.body": "هل سجّلت في {{.App}} بالعنوان {{.Email}}؟"}`), 0o600))
	app, browser := testkit.Start(t, testkit.Env{"GANGWAY_TEMPLATES_DIR": dir}), testkit.NewBrowser(t)
	direction := func() string { return browser.Eval("getComputedStyle(document.querySelector('h1')).direction") }

	app.Public("POST", "/users?language=ar-EG", app.Form(mira)).Is(201)
	_, body, _ := strings.Cut(app.Mail.Await(mira, 1).HTML, "</head>") // which is all that webmail keeps
	browser.Open("data:text/html;charset=utf-8;base64," + base64.StdEncoding.EncodeToString([]byte(body)))
	browser.Inspect("mail-rtl", "مرحبًا")
	assert.Equal(t, "rtl", direction())
	browser.Press("a")
	browser.Inspect("page-rtl", "عنوانك")
	assert.Equal(t, "rtl", direction())

	app.SignUp(noor).Is(201)
	browser.Open(app.Mail.Await(noor, 1).Link)
	assert.Equal(t, "ltr", direction())
}

func TestTemplateOverrides(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, content := range map[string]string{
		"nl.json":  `{"mail.confirmation.subject": "Welkom bij {{.App}}", "page.confirm.button": "Bevestigen"}`,
		"mail.txt": "{{.Subject}}!\n{{.Link}}\n",
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	app := testkit.Start(t, testkit.Env{"GANGWAY_TEMPLATES_DIR": dir})

	app.Public("POST", "/users?language=nl-BE", app.Form(mira)).Is(201)

	sent := app.Mail.Await(mira, 1)
	assert.Equal(t, "Welkom bij Harbour!\n"+sent.Link+"\n", sent.Text)
	app.Do("GET", sent.Link, nil).Has(`lang="nl"`, "Bevestigen", "Confirm your address")
}

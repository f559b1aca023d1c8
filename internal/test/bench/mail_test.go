package bench

import (
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/tasks"
)

// queueInvitations stores and enqueues what n requests would, only faster.
func queueInvitations(app *testkit.App, n int) {
	jobs := app.SQL(`
		WITH i AS (
			INSERT INTO invitations (id, app_id, tenant_id, email, email_key, role, locale, expires_at)
			SELECT new_id(), $1, $2, email, email, 'user', 'en', now() + interval '7 days'
			FROM (SELECT gen_random_uuid() || '@example.com' email FROM generate_series(1, $3::int)) people RETURNING *)
		INSERT INTO jobs (id, app_id, subject_id, recipient_key, kind, queue, due_at)
		SELECT new_id(), app_id, id, email_key, 'mail:invitation', 'mail-bulk', clock_timestamp() FROM i RETURNING id || ' ' || app_id`,
		app.ID, app.NewTenant("Crew"), n)
	enqueue(app, tasks.InvitationMail, jobs)
}

// enqueue takes each job as its id and its app's, with a space between them.
func enqueue(app *testkit.App, kind tasks.Kind, jobs []string) {
	broker := tasks.NewBroker(app.Redis)
	var senders sync.WaitGroup
	for first := range 4 {
		senders.Go(func() {
			for i := first; i < len(jobs); i += 4 {
				job, owner, _ := strings.Cut(jobs[i], " ")
				task := tasks.Task{Payload: tasks.Payload{Job: uuid.MustParse(job)}, Kind: kind, Queue: kind.Queue(), App: uuid.MustParse(owner)}
				assert.NoError(app.T, broker.Enqueue(app.T.Context(), task))
			}
		})
	}
	senders.Wait()
}

func slowServer(e smtptest.Event) error {
	if e.Step == smtptest.Data {
		time.Sleep(500 * time.Millisecond)
	}
	return nil
}

// timeReset measures from the request to the mail, for someone who has had one mail.
func timeReset(app *testkit.App, member string) float64 {
	return timed(func() {
		post(app, "PUT", "/users", testkit.J{"appUuid": app.ID, "email": member})
		app.Mail.Await(member, 2)
	})
}

func BenchmarkSlowMailServer(b *testing.B) {
	app, s := install(b), samples{}
	app.StartAPI(defaultHash)
	latency := func(name string, script smtptest.Script) {
		app.Mail.Follow(script)
		worker := app.StartWorker()
		defer worker.Terminate()
		s.add(name, medianLatency(app, 3*time.Second))
		app.Settle()
	}
	rate := func(workers int) float64 {
		before, wave := app.Mail.Total(), 16*workers // the invitations in flight at once
		queueInvitations(app, 32*wave)
		for range workers {
			defer app.StartWorker().Terminate()
		}
		awaitMails(app, before+3*wave)
		return perSecond(func() int {
			from := app.Mail.Total()
			awaitMails(app, before+32*wave)
			return before + 32*wave - from
		})
	}
	reset := func() float64 {
		before, member := app.Mail.Total(), signUp(app)
		queueInvitations(app, 128)
		defer app.StartWorker().Terminate()
		defer app.Settle()
		awaitMails(app, before+1+16)
		return timeReset(app, member)
	}
	for range rounds {
		latency("quick", nil)
		latency("slow", slowServer)
		one, four := rate(1), rate(4)
		s.add("reset", reset())
		s.add("one", one)
		s.add("gain", four/one)
	}
	report("SMTP at 500 ms a mail: sign-up latency", "%.1f ms, against %.1f ms with a quick server", s.median("slow"), s.median("quick"))
	report("SMTP at 500 ms a mail: mails/s", "one worker %.1f; four %.1f times that", s.median("one"), s.median("gain"))
	report("SMTP at 500 ms a mail: a reset behind invitations", "%.0f ms, with its own 500", s.median("reset"))
}

func BenchmarkBacklog(b *testing.B) {
	s := samples{}
	for range rounds {
		for _, c := range []struct {
			name string
			jobs int
		}{{"small", 10_000}, {"large", 100_000}} {
			b.Run(c.name, func(b *testing.B) {
				drain(b, c.jobs, func(measure string, value float64) { s.add(c.name+" "+measure, value) })
			})
		}
	}
	report("Backlog of 100,000 against 10,000: mails/s", "%.0f against %.0f; %.0f%%", s.median("large rate"), s.median("small rate"), 100*s.median("large rate")/s.median("small rate"))
	report("Backlog of 100,000 against 10,000: worker's peak", "%.0f MiB against %.0f MiB", s.median("large peak"), s.median("small peak"))
	report("Behind 100,000 invitations: a password reset", "%.0f ms", s.median("large reset"))
	report("Behind 100,000 invitations: another app", "confirmation %.0f ms, invitation %.0f ms", s.median("large confirmation"), s.median("large invitation"))
	report("Redis memory", "%.0f bytes a waiting job", s.median("large redis"))
}

func drain(b *testing.B, jobs int, record func(string, float64)) {
	app := install(b)
	app.StartAPI()
	other, member := app.NewApp(), signUp(app)
	tenant := other.NewTenant("Other")
	queueInvitations(app, jobs)
	used, err := strconv.ParseFloat(app.Redis.InfoMap(b.Context()).Item("Memory", "used_memory"), 64)
	assert.NoError(b, err)
	record("redis", used/float64(jobs))

	worker := app.StartWorker()
	var invited time.Time
	invitee := newAddress()
	record("rate", perSecond(func() int {
		awaitMails(app, 500)
		record("reset", timeReset(app, member))
		record("confirmation", timed(func() { app.Mail.Await(signUp(other), 1) }))
		post(other, "POST", "/apps/"+other.ID+"/tenants/"+tenant+"/invitations", testkit.J{"email": invitee}).Is(201)
		invited = time.Now()
		awaitMails(app, jobs+4)
		return jobs + 4
	}))
	record("invitation", ms(app.Mail.Await(invitee, 1).Received.Sub(invited)))
	record("peak", mebibytes(b, worker, "VmHWM"))
}

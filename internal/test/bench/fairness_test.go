package bench

import (
	"testing"

	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/tasks"
)

// queueConfirmations spreads n sign-ups over the apps, as copies of the model user.
func queueConfirmations(apps []*testkit.App, model string, n int) {
	ids := make([]string, len(apps))
	for i, app := range apps {
		ids[i] = app.ID
	}
	enqueue(apps[0], tasks.ConfirmationMail, apps[0].SQL(`
		WITH u AS (
			INSERT INTO users (id, app_id, email, email_key, password_hash, locale, profile, consents, referral_code, created_at, updated_at)
			SELECT new_id(), ($2::uuid[])[1 + n % $3], 'user' || n || '@example.com', 'user' || n || '@example.com', password_hash, locale, profile, consents,
				'ref_' || left(md5(n::text), 12), now(), now() FROM users, generate_series(1, $4::int) n WHERE email = $1 RETURNING id, app_id)
		INSERT INTO jobs (id, app_id, user_id, kind, queue, due_at)
		SELECT new_id(), app_id, id, 'mail:confirmation', 'mail', clock_timestamp() FROM u RETURNING id || ' ' || app_id`, model, ids, len(ids), n))
}

// BenchmarkFairness times single mails behind a backlog in both mail queues, with a server that takes 500 ms a mail.
func BenchmarkFairness(b *testing.B) {
	for _, c := range []struct {
		name string
		apps int
	}{{"one app", 1}, {"1,000 apps", 1000}} {
		b.Run(c.name, func(b *testing.B) {
			app := install(b)
			app.StartAPI(trivialHash)
			app.Mail.Follow(slowServer)
			apps := []*testkit.App{app}
			for len(apps) < c.apps {
				apps = append(apps, app.NewApp())
			}
			queueConfirmations(apps, signUp(app), 100_000)
			for _, each := range apps {
				queueInvitations(each, 100_000/len(apps))
			}
			for _, rate := range []string{"", "14/s", "3/s"} {
				workers := []*testkit.Process{app.StartWorker(Env{"GANGWAY_SMTP_RATE": rate})}
				for rate != "" && len(workers) < 4 {
					workers = append(workers, app.StartWorker(Env{"GANGWAY_SMTP_RATE": rate}))
				}
				s := timeSingleMails(app)
				for _, worker := range workers {
					worker.Terminate()
				}
				report("Behind 200,000 of "+c.name+", rate "+rate, "longest of 10: reset %.0f ms; another app's confirmation %.0f ms, invitation %.0f ms",
					s.percentile("reset", 99), s.percentile("confirmation", 99), s.percentile("invitation", 99))
			}
		})
	}
}

func timeSingleMails(app *testkit.App) samples {
	s, other := samples{}, app.NewApp()
	tenant := other.NewTenant("Other")
	awaitMails(app, app.Mail.Total()+10)
	for range 10 {
		member, invitee := newAddress(), newAddress()
		post(app, "POST", "/apps/"+app.ID+"/users", testkit.J{"email": member, "emailVerified": true}).Is(201)
		s.add("reset", timed(func() {
			post(app, "PUT", "/users", testkit.J{"appUuid": app.ID, "email": member}).Is(200)
			app.Mail.Await(member, 1)
		}))
		s.add("confirmation", timed(func() { app.Mail.Await(signUp(other), 1) }))
		s.add("invitation", timed(func() {
			post(other, "POST", "/apps/"+other.ID+"/tenants/"+tenant+"/invitations", testkit.J{"email": invitee}).Is(201)
			app.Mail.Await(invitee, 1)
		}))
	}
	return s
}

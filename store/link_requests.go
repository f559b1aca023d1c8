package store

import (
	"context"
	"encoding/hex"
	"time"

	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/tasks"
)

// freshLink is how long after a confirmation mail a second sign-up causes no other.
const freshLink = 10 * time.Minute

// Request is Send for a caller who does not need the job.
func (l Links) Request(ctx context.Context, purpose Purpose, account Account, locale string) error {
	return l.db.write(ctx, func(o *outbox) { o.addJob(purpose.mail(account, JobData{Locale: locale})) })
}

// Send queues a mail with a new link, in the user's language if locale is empty. Earlier links stay valid.
func (l Links) Send(ctx context.Context, purpose Purpose, account Account, locale string) (JobStatus, error) {
	return l.db.writeJob(ctx, purpose.mail(account, JobData{Locale: locale}))
}

// RequestFromPage is Request for the button on the page of a token, known or not. The second press of a double click adds no mail.
func (l Links) RequestFromPage(ctx context.Context, purpose Purpose, account Account, token string) error {
	mail := purpose.mail(account, JobData{Page: hex.EncodeToString(secret.Digest(token))})
	return l.db.transact(ctx, func(tx *transaction) error {
		if err := exec(ctx, tx, `SELECT FROM users WHERE id = $1 FOR NO KEY UPDATE`, account.UUID); err != nil {
			return err
		}
		justPressed, err := scalar[bool](ctx, tx, `
			SELECT EXISTS (SELECT FROM jobs WHERE user_id = $1 AND kind = $2 AND data->>'page' = $3 AND created_at > now() - interval '10 seconds')`,
			account.UUID, mail.kind, mail.data.Page)
		if err == nil && !justPressed {
			tx.addJob(mail)
		}
		return err
	})
}

// Contest notes that someone has tried to sign up on an unconfirmed account's address. From then on all of its
// links have PasswordInDoubt. Unless a link is fresh or on its way, it queues a new one if mayMail agrees.
func (l Links) Contest(ctx context.Context, account Account, locale string, mayMail func() bool) error {
	return l.db.transact(ctx, func(tx *transaction) error {
		if err := change(ctx, tx, `UPDATE users SET contested = true WHERE id = $1 AND verified_at IS NULL`, account.UUID); err != nil {
			return missingAs(err, nil)
		}
		hasFreshLink, err := scalar[bool](ctx, tx, `
			SELECT EXISTS (SELECT FROM jobs WHERE user_id = $1 AND kind IN ($2, $3) AND coalesce(finished_at, now()) > now() - $4::interval)`,
			account.UUID, tasks.ConfirmationMail, tasks.ReminderMail, freshLink)
		if err == nil && !hasFreshLink && mayMail() {
			tx.addJob(Confirm.mail(account, JobData{Locale: locale}))
		}
		return err
	})
}

// TellOfAccount queues the mail that reminds a user of their account, after someone has tried to get one for their address.
func (u Users) TellOfAccount(ctx context.Context, owner Account) error {
	return u.db.write(ctx, func(o *outbox) { o.addUserJob(tasks.HasAccountMail, owner.AppUUID, owner.UUID) })
}

// mail returns the job that sends a link which someone has asked for.
func (p Purpose) mail(account Account, data JobData) newJob {
	job := newJob{kind: tasks.ResetMail, app: account.AppUUID, user: &account.UUID, data: &data}
	if p != Reset {
		job.kind, job.data.Resent = tasks.ConfirmationMail, true
	}
	return job
}

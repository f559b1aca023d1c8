package store

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/tasks"
)

// admitBatch is how many mails one job queues, so that no transaction is long.
const admitBatch = 500

// Approval is the result of approving entries of the waitlist.
type Approval struct {
	Approved int `json:"approved"`
	// Skipped holds the addresses that were approved before, or have a confirmed account.
	Skipped []string `json:"skipped"`
}

// ApproveNext approves up to count of those who have waited the longest, and leaves their mails to the workers.
func (w Waitlist) ApproveNext(ctx context.Context, app uuid.UUID, count int) (Approval, error) {
	return inTransaction(ctx, w.db, func(tx *transaction) (Approval, error) {
		next := from("waitlist").where("app_id = ? AND "+stillWaiting, app)
		// A concurrent approval has locked its rows. This one takes those behind them.
		tag, err := tx.Exec(ctx, `
			UPDATE waitlist SET approved_at = now(), unmailed = true
			WHERE id = ANY (ARRAY(`+next.sql("id")+` ORDER BY id`+Page{Limit: count}.clause()+` FOR NO KEY UPDATE SKIP LOCKED))`, next.planned()...)
		return tx.approved(app, int(tag.RowsAffected()), []string{}), err
	})
}

// Approve is ApproveNext for named addresses. One that is not on the list is added, in the language locale.
// One whose link has expired is approved again.
func (w Waitlist) Approve(ctx context.Context, app uuid.UUID, addresses []account.Email, locale string) (Approval, error) {
	var ids []uuid.UUID
	var typed, keys []string
	for _, address := range addresses {
		if !slices.Contains(keys, address.Key) {
			ids, typed, keys = append(ids, account.NewID()), append(typed, address.Typed), append(keys, address.Key)
		}
	}
	return inTransaction(ctx, w.db, func(tx *transaction) (Approval, error) {
		skipped, err := scalar[[]string](ctx, tx, `
			WITH named AS (SELECT * FROM unnest($3::uuid[], $4::text[], $5::text[]) named (id, email, key)),
			approved AS (
				INSERT INTO waitlist AS w (id, app_id, email, email_key, locale, approved_at, unmailed)
				SELECT id, $1, email, key, $2, now(), true FROM named
				WHERE NOT EXISTS (SELECT FROM users WHERE email_key = key AND app_id`+is+`$1 AND verified_at IS NOT NULL) ORDER BY key
				ON CONFLICT (email_key, app_id) DO UPDATE SET approved_at = now(), unmailed = true
					WHERE w.user_id IS NULL AND (w.approved_at IS NULL OR (SELECT max(expires_at) FROM waitlist_links WHERE entry_id = w.id) BETWEEN w.approved_at AND now())
				RETURNING email_key)
			SELECT ARRAY(SELECT email FROM named WHERE key NOT IN (SELECT email_key FROM approved) ORDER BY id)`, app, locale, ids, typed, keys)
		return tx.approved(app, len(keys)-len(skipped), skipped), err
	})
}

func (o *outbox) approved(app uuid.UUID, count int, skipped []string) Approval {
	if count > 0 {
		o.addJob(newJob{kind: tasks.AdmitApproved, app: app, data: &JobData{Actor: &o.actor}})
	}
	return Approval{Approved: count, Skipped: skipped}
}

// Admit queues the mails of a batch of the app's approved entries, and finishes the job. If more may be left, it queues another such job.
func (w Waitlist) Admit(ctx context.Context, job Job) error {
	if job.Data.Actor != nil {
		ctx = WithActor(ctx, *job.Data.Actor)
	}
	return w.db.transact(ctx, func(tx *transaction) error {
		batch := from("waitlist").where("app_id = ? AND unmailed", job.AppUUID)
		entries, err := all[WaitlistEntry](ctx, tx, `
			WITH w AS (
				UPDATE waitlist SET unmailed = false
				WHERE id = ANY (ARRAY(`+batch.sql("id")+` ORDER BY id`+Page{Limit: admitBatch}.clause()+` FOR NO KEY UPDATE)) RETURNING *)
			SELECT `+waitlistColumns+` FROM w ORDER BY id`, batch.planned()...)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			tx.emit(WaitlistWasApproved, entry.eventData())
			tx.addJob(entry.mail(tasks.AdmissionMail))
		}
		if len(entries) == admitBatch {
			tx.addJob(newJob{kind: tasks.AdmitApproved, app: job.AppUUID, data: &job.Data})
		}
		return missingAs(change(ctx, tx, finish, job.UUID, job.Fence), ErrClaimLost)
	})
}

// MailAdmission queues a new link for an approved entry, unless one is on its way.
func (w Waitlist) MailAdmission(ctx context.Context, entry WaitlistEntry) error {
	return w.db.transact(ctx, func(tx *transaction) error { return mailAdmissionAgain(ctx, tx, entry.AppUUID, entry.EmailKey) })
}

func mailAdmissionAgain(ctx context.Context, tx *transaction, app uuid.UUID, emailKey string) error {
	entry, err := one[WaitlistEntry](ctx, tx, selectWaitlist+`
		WHERE email_key = $2 AND app_id`+is+`$1 AND `+waitlistConditions[WaitlistApproved]+` AND NOT unmailed FOR NO KEY UPDATE`, app, emailKey)
	if err != nil {
		return missingAs(err, nil)
	}
	onItsWay := entry.mails().where("kind = ? AND finished_at IS NULL", tasks.AdmissionMail)
	found, err := scalar[bool](ctx, tx, `SELECT EXISTS (`+onItsWay.sql("id")+`)`, onItsWay.args...)
	if err == nil && !found {
		tx.addJob(entry.mail(tasks.AdmissionMail))
	}
	return err
}

// IssueLink is Links.Issue for the link that admits an approved entry.
func (w Waitlist) IssueLink(ctx context.Context, job Job, lifetime time.Duration) (WaitlistEntry, string, error) {
	token := w.db.keyring.LinkToken(job.UUID)
	entry, err := commitOne[WaitlistEntry](ctx, w.db, `
		WITH link AS (
			INSERT INTO waitlist_links SELECT $2, id, now() + $3::interval FROM waitlist WHERE id = $1 FOR KEY SHARE
			ON CONFLICT (token_hash) DO UPDATE SET expires_at = excluded.expires_at)
		`+selectWaitlist+`WHERE id = $1`, job.Subject, secret.Digest(token), lifetime)
	return entry, token, missingAs(err, errEntryErased)
}

// Admission is the link that was mailed to an approved entry.
type Admission struct {
	WaitlistEntry
	Expired bool
}

// Admission returns the link of a token, usable or not, or ErrLinkUnknown.
func (w Waitlist) Admission(ctx context.Context, token string) (Admission, error) {
	admission, err := one[Admission](ctx, w.db.pool, `
		SELECT `+waitlistColumns+`, expires_at <= now() FROM waitlist_links JOIN waitlist w ON w.id = entry_id WHERE token_hash = $1`, secret.Digest(token))
	return admission, missingAs(err, ErrLinkUnknown)
}

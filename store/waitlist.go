package store

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/tasks"
)

// Waitlist holds the addresses that wait for an account.
type Waitlist struct{ db *database }

// WaitlistStatus is where an entry stands.
type WaitlistStatus string

// The states of an entry.
const (
	WaitlistWaiting  WaitlistStatus = "waiting"
	WaitlistApproved WaitlistStatus = "approved"
	WaitlistSignedUp WaitlistStatus = "signed_up"
)

// WaitlistEntry is one address on an app's waitlist.
type WaitlistEntry struct {
	UUID       uuid.UUID      `json:"uuid"`
	AppUUID    uuid.UUID      `json:"appUuid"`
	Email      string         `json:"email"`
	EmailKey   string         `json:"-"`
	Language   string         `json:"language"`
	Referrer   *string        `json:"referrer"`
	Status     WaitlistStatus `json:"status"`
	UserUUID   *uuid.UUID     `json:"userUuid"`
	CreatedAt  Time           `json:"createdAt"`
	ApprovedAt *Time          `json:"approvedAt"`
}

const (
	waitlistColumns = `w.id, w.app_id, w.email, w.email_key, w.locale, w.referrer,
		CASE WHEN w.user_id IS NOT NULL THEN 'signed_up' WHEN w.approved_at IS NOT NULL THEN 'approved' ELSE 'waiting' END, w.user_id, w.created_at, w.approved_at`
	selectWaitlist = `SELECT ` + waitlistColumns + ` FROM waitlist w `
	// stillWaiting is the condition of a partial index.
	stillWaiting = `approved_at IS NULL AND user_id IS NULL`
)

var waitlistConditions = map[WaitlistStatus]string{
	WaitlistWaiting: stillWaiting, WaitlistApproved: `approved_at IS NOT NULL AND user_id IS NULL`, WaitlistSignedUp: `user_id IS NOT NULL`,
}

func (e WaitlistEntry) eventData() EventData {
	return EventData{AppUUID: e.AppUUID, UserUUID: e.UserUUID, WaitlistEntryUUID: &e.UUID}
}

func (e WaitlistEntry) mail(kind tasks.Kind) newJob {
	return newJob{kind: kind, app: e.AppUUID, subject: &e.UUID, recipientKey: &e.EmailKey}
}

func (e WaitlistEntry) mails() *selection {
	return from("jobs").where("recipient_key = ?", e.EmailKey).where("subject_id = ?", e.UUID)
}

// Applicant is someone who asks to be put on the waitlist.
type Applicant struct {
	App      uuid.UUID
	Email    account.Email
	Locale   string
	Referrer *string
}

// Join adds an address and mails it a receipt. An address that is on the list keeps its place and its referrer.
// If it has been approved, it has lost or missed its link, and gets a new one if mayMailAgain.
func (w Waitlist) Join(ctx context.Context, a Applicant, mayMailAgain bool) error {
	return w.db.transact(ctx, func(tx *transaction) error {
		entry, err := one[WaitlistEntry](ctx, tx, `
			INSERT INTO waitlist AS w (id, app_id, email, email_key, locale, referrer) VALUES ($1, $2, $3, $4, $5, $6)
			ON CONFLICT (email_key, app_id) DO NOTHING RETURNING `+waitlistColumns, account.NewID(), a.App, a.Email.Typed, a.Email.Key, a.Locale, a.Referrer)
		switch {
		case err == nil:
			tx.emit(WaitlistWasJoined, entry.eventData())
			tx.addJob(entry.mail(tasks.WaitlistMail))
		case errors.Is(err, ErrNotFound) && mayMailAgain:
			err = mailAdmissionAgain(ctx, tx, a.App, a.Email.Key)
		}
		return missingAs(err, nil)
	})
}

// signedUp ends the wait of a user's address, which has just been proven, whichever way they have come in.
func (o *outbox) signedUp(user uuid.UUID) {
	o.batch.Queue(`UPDATE waitlist w SET user_id = u.id FROM users u WHERE u.id = $1 AND w.email_key = u.email_key AND w.app_id`+is+`u.app_id`, user)
}

// WaitlistFilter narrows an app's waitlist. Empty fields do not filter.
type WaitlistFilter struct {
	App      uuid.UUID
	EmailKey string
	Status   WaitlistStatus
}

func (f WaitlistFilter) selection() *selection {
	entries := from("waitlist w").where("app_id = ?", f.App)
	whereSet(entries, "email_key = ?", f.EmailKey)
	if condition, known := waitlistConditions[f.Status]; known {
		entries.where(condition+" AND ?", true)
	}
	return entries
}

// List returns entries in the order in which they have joined.
func (w Waitlist) List(ctx context.Context, filter WaitlistFilter, page Page) (List[WaitlistEntry], error) {
	return paged[WaitlistEntry](ctx, w.db.pool, filter.selection(), waitlistColumns, "id", page)
}

// Find returns the entry that has the id or the address.
func (w Waitlist) Find(ctx context.Context, app, id uuid.UUID, emailKey string) (WaitlistEntry, error) {
	return one[WaitlistEntry](ctx, w.db.pool, selectWaitlist+`WHERE (id = $2 OR email_key = $3) AND app_id`+is+`$1`, app, id, emailKey)
}

// OfJob returns the entry that a job is to mail, or an ObsoleteError.
func (w Waitlist) OfJob(ctx context.Context, job Job) (WaitlistEntry, error) {
	entry, err := one[WaitlistEntry](ctx, w.db.pool, selectWaitlist+`WHERE id = $1`, job.Subject)
	return entry, missingAs(err, errEntryErased)
}

const errEntryErased = ObsoleteError("the entry was erased")

// WaitlistExport is all that is stored about an entry, less the hashes of its links.
type WaitlistExport struct {
	Entry WaitlistEntry `json:"entry"`
	Jobs  []JobHistory  `json:"jobs"`
}

// Export gathers an entry's records.
func (w Waitlist) Export(ctx context.Context, entry WaitlistEntry) (WaitlistExport, error) {
	mails := entry.mails()
	jobs, err := all[JobHistory](ctx, w.db.pool, mails.sql(jobHistoryColumns)+` ORDER BY id`, mails.args...)
	if err == nil {
		err = w.db.write(ctx, func(o *outbox) {
			o.audit(waitlistExported, EventData{AppUUID: entry.AppUUID, WaitlistEntryUUID: &entry.UUID})
		})
	}
	return WaitlistExport{Entry: entry, Jobs: jobs}, err
}

// Erase removes an entry, its links and the records of its mails. An account that has come of it stays.
func (w Waitlist) Erase(ctx context.Context, entry WaitlistEntry) error {
	return w.db.transact(ctx, func(tx *transaction) error {
		if entry.Status != WaitlistSignedUp {
			tx.eraseSuppressed(entry.AppUUID, entry.EmailKey)
			if err := eraseAsReferrer(ctx, tx, entry.AppUUID, HeldAddress{Email: entry.Email}); err != nil {
				return err
			}
		}
		return eraseWaitlistEntries(ctx, tx, from("waitlist").where("id = ?", entry.UUID))
	})
}

func eraseWaitlistEntries(ctx context.Context, tx *transaction, entries *selection) error {
	erased, err := all[WaitlistEntry](ctx, tx, `DELETE FROM waitlist w WHERE id = ANY (ARRAY(`+entries.sql("id")+`)) RETURNING `+waitlistColumns, entries.args...)
	if err != nil {
		return err
	}
	for _, entry := range erased {
		tx.emit(WaitlistEntryDeleted, entry.eventData())
		if err := scrubJobs(ctx, tx, entry.mails()); err != nil {
			return err
		}
	}
	return nil
}

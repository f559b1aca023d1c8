package store

import (
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/tasks"
)

// Referrals holds the referral books. Balances are added up when they are read. With
// a stored counter, all sign-ups with a popular code would wait for one row's lock.
type Referrals struct{ db *database }

// ReferralStatus is where a referral stands. A rejected or reversed one never changes again.
type ReferralStatus string

// The states of a referral.
const (
	ReferralPending   ReferralStatus = "pending"
	ReferralQualified ReferralStatus = "qualified"
	ReferralRejected  ReferralStatus = "rejected"
	ReferralReversed  ReferralStatus = "reversed"
)

// Referral says who, or which campaign, brought a user.
type Referral struct {
	UUID         uuid.UUID      `json:"uuid"`
	UserUUID     *uuid.UUID     `json:"userUuid"`
	ReferrerUUID *uuid.UUID     `json:"referrerUuid"`
	Campaign     *string        `json:"campaign"`
	Status       ReferralStatus `json:"status"`
	Reason       *string        `json:"reason"`
	CreatedAt    Time           `json:"createdAt"`

	IsConfirmed    bool    `json:"isConfirmed"`
	ReportedAt     *Time   `json:"reportedAt"`
	ReversedAt     *Time   `json:"reversedAt"`
	ReversalReason *string `json:"reversalReason"`
}

const referralColumns = `id, user_id, referrer_id, campaign, status, reason, created_at, confirmed, reported_at, reversed_at, reversal_reason`

func (r Referral) eventData(app uuid.UUID) EventData {
	return EventData{AppUUID: app, UserUUID: r.UserUUID, ReferralUUID: &r.UUID, ReferrerUUID: r.ReferrerUUID}
}

// Settle brings the books up to date with the job's user and finishes the job.
// Both referral tasks call it, so their order and number do not matter.
func (r Referrals) Settle(ctx context.Context, job Job) error {
	return r.db.finishWith(ctx, job, func(tx *transaction, user Account) error { return r.settle(ctx, tx, user) })
}

func (r Referrals) settle(ctx context.Context, tx *transaction, user Account) error {
	referral, needsReport, err := recordReferral(ctx, tx, user)
	if err != nil || referral.Status != ReferralPending {
		return err
	}
	if referral.ReferrerUUID != nil {
		if reason, err := objection(ctx, tx, *referral.ReferrerUUID, user); err != nil {
			return err
		} else if reason != "" {
			return rejectReferral(ctx, tx, user, reason)
		}
	}
	if !referral.IsConfirmed {
		return nil
	}
	app, err := findApp(ctx, tx, `WHERE id = $1`, user.AppUUID)
	if err != nil {
		return err
	}
	if needsReport = needsReport || app.ReferralQualifiesOn == appconf.QualifiesOnEvent; needsReport && referral.ReportedAt == nil {
		// It goes on waiting if the setting changes. Otherwise whatever settled it next, even an erasure, would pay it.
		return exec(ctx, tx, `UPDATE referrals SET needs_report = true WHERE id = $1`, referral.UUID)
	}
	return r.qualify(ctx, tx, &app, referral, user)
}

// recordReferral returns the referral of a locked user, and locks it too. It writes the row if there is none yet.
func recordReferral(ctx context.Context, tx *transaction, user Account) (_ Referral, needsReport bool, err error) {
	type row struct {
		Referral
		NeedsReport bool
	}
	newID := account.NewID()
	found, err := one[row](ctx, tx, `
		INSERT INTO referrals (id, app_id, user_id, referrer_id, campaign, confirmed, created_at)
		SELECT $2, app_id, id, referrer_id, CASE WHEN referrer_id IS NULL THEN referrer END, verified_at IS NOT NULL, created_at
		FROM users WHERE id = $1
		ON CONFLICT (user_id) DO UPDATE SET confirmed = referrals.confirmed OR excluded.confirmed
		RETURNING `+referralColumns+`, needs_report`, user.UUID, newID)
	if found.UUID == newID {
		tx.emit(ReferralWasCreated, found.eventData(user.AppUUID))
	}
	return found.Referral, found.NeedsReport, err
}

// rejectReferral does nothing unless the user's referral is pending.
func rejectReferral(ctx context.Context, tx *transaction, user Account, reason string) error {
	referral, err := one[Referral](ctx, tx, `
		UPDATE referrals SET status = 'rejected', reason = $2 WHERE user_id = $1 AND status = 'pending' RETURNING `+referralColumns, user.UUID, reason)
	if err == nil {
		event := referral.eventData(user.AppUUID)
		event.Reason = reason
		tx.emit(ReferralWasRejected, event)
	}
	return missingAs(err, nil)
}

// Report notes that a user has done what counts, and leaves the booking to a job. A repeat changes nothing.
// It returns their referral, or nil if nobody has referred them.
func (r Referrals) Report(ctx context.Context, id uuid.UUID) (*Referral, error) {
	return inTransaction(ctx, r.db, func(tx *transaction) (*Referral, error) {
		user, err := lockAccount(ctx, tx, id)
		if err != nil || !user.Referred {
			return nil, err
		}
		referral, _, err := recordReferral(ctx, tx, user)
		if err != nil || referral.ReportedAt != nil {
			return &referral, err
		}
		tx.emit(ReferralWasReported, referral.eventData(user.AppUUID))
		tx.addUserJob(tasks.QualifyReferral, user.AppUUID, user.UUID)
		referral.ReportedAt, err = scalar[*Time](ctx, tx, `UPDATE referrals SET reported_at = now() WHERE id = $1 RETURNING reported_at`, referral.UUID)
		return &referral, err
	})
}

// ReferralInvite asks for a mail with a user's code.
type ReferralInvite struct {
	From   Account
	To     account.Email
	Locale string
}

// Invite queues the mail.
func (r Referrals) Invite(ctx context.Context, invite ReferralInvite) (JobStatus, error) {
	return r.db.writeJob(ctx, newJob{
		kind: tasks.ReferralMail, app: invite.From.AppUUID, user: &invite.From.UUID,
		recipientKey: &invite.To.Key, data: &JobData{Email: invite.To.Typed, Locale: invite.Locale},
	})
}

package store

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/tasks"
)

// Referrals holds the referral books. Balances are added up when they are read. With
// a stored counter, all sign-ups with a popular code would wait for one row's lock.
type Referrals struct{ db *database }

// ReferralStatus is where a referral stands. Only a pending one can change.
type ReferralStatus string

// The states of a referral.
const (
	ReferralPending   ReferralStatus = "pending"
	ReferralQualified ReferralStatus = "qualified"
	ReferralRejected  ReferralStatus = "rejected"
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
}

const referralColumns = `id, user_id, referrer_id, campaign, status, reason, created_at`

// Settle brings the books up to date with the job's user and finishes the job.
// Both referral tasks call it, so their order and number do not matter.
func (r Referrals) Settle(ctx context.Context, job Job) error {
	return r.db.finishWith(ctx, job, func(tx *transaction, user Account) error { return r.settle(ctx, tx, user) })
}

func (r Referrals) settle(ctx context.Context, tx *transaction, user Account) error {
	referral, err := one[Referral](ctx, tx, `
		INSERT INTO referrals (id, app_id, user_id, referrer_id, campaign, confirmed, created_at)
		SELECT $2, app_id, id, referrer_id, CASE WHEN referrer_id IS NULL THEN referrer END, verified_at IS NOT NULL, created_at
		FROM users WHERE id = $1
		ON CONFLICT (user_id) DO UPDATE SET confirmed = referrals.confirmed OR excluded.confirmed
		RETURNING `+referralColumns, user.UUID, account.NewID())
	if err != nil || referral.Status != ReferralPending {
		return err
	}
	event := EventData{AppUUID: user.AppUUID, UserUUID: &user.UUID, ReferralUUID: &referral.UUID, ReferrerUUID: referral.ReferrerUUID}
	var reason string
	if referral.ReferrerUUID != nil {
		if reason, err = objection(ctx, tx, *referral.ReferrerUUID, user); err != nil {
			return err
		}
		if reason == "" && user.Verified {
			event.Points, err = r.credit(ctx, tx, referral, user)
			if errors.Is(err, ErrNotFound) {
				reason = "already_rewarded"
			} else if err != nil {
				return err
			}
		}
	}
	switch {
	case reason != "":
		return exec(ctx, tx, `UPDATE referrals SET status = 'rejected', reason = $2 WHERE id = $1`, referral.UUID, reason)
	case user.Verified:
		tx.emit(ReferralWasQualified, event)
		return exec(ctx, tx, `UPDATE referrals SET status = 'qualified' WHERE id = $1`, referral.UUID)
	}
	return nil
}

// objection returns why the referrer earns nothing for user, or "".
func objection(ctx context.Context, tx *transaction, referrerID uuid.UUID, user Account) (string, error) {
	referrer, err := one[Account](ctx, tx, selectAccount+`WHERE id = $1`, referrerID)
	if errors.Is(err, ErrNotFound) {
		return "referrer_erased", nil
	} else if err != nil {
		return "", err
	}
	// Former addresses count too, or one could move on and refer the address that is left behind.
	addresses, err := addressesOf(ctx, tx, referrer)
	mailbox := account.Mailbox(user.address().rightKey())
	switch {
	case err != nil:
		return "", err
	case slices.ContainsFunc(addresses, func(held HeldAddress) bool { return account.Mailbox(held.EmailKey) == mailbox }):
		return "self_referral", nil
	case referrer.Disabled:
		return "referrer_disabled", nil
	}
	return "", nil
}

// credit returns ErrNotFound if the user's mailbox has earned a reward before.
//
// The ledger cannot be rewritten, and its hashes are of the widely folded mailbox, in which weiß@ and weiss@ are alike.
// So that hash is tried first. If it was earned by a user with the other of two such mailboxes, the exact mailbox
// is hashed instead. If that user has been erased, nobody can tell the two apart, and there is no second reward.
func (r Referrals) credit(ctx context.Context, tx *transaction, referral Referral, user Account) (points *int, err error) {
	app, err := findApp(ctx, tx, `WHERE id = $1`, user.AppUUID)
	if err != nil {
		return nil, err
	}
	enter := func(mailboxHash []byte) error {
		return change(ctx, tx, `
			INSERT INTO referral_ledger (id, app_id, referral_id, referrer_id, mailbox_hash, points) VALUES ($1, $2, $3, $4, $5, $6)
			ON CONFLICT (app_id, mailbox_hash) DO NOTHING`,
			account.NewID(), app.UUID, referral.UUID, referral.ReferrerUUID, mailboxHash, app.ReferralReward)
	}
	mailbox := account.Mailbox(user.address().rightKey())
	wideHash := secret.MAC(r.db.pepper, "mailbox", app.UUID.String(), account.FoldWidely(mailbox))
	if err := enter(wideHash); !errors.Is(err, ErrNotFound) {
		return &app.ReferralReward, err
	}

	earner, err := one[storedAddress](ctx, tx, `
		SELECT u.id, u.email, u.email_key FROM referral_ledger l JOIN referrals r ON r.id = l.referral_id JOIN users u ON u.id = r.user_id
		WHERE l.app_id = $1 AND l.mailbox_hash = $2`, app.UUID, wideHash)
	if err != nil {
		return nil, err
	}
	other := account.Mailbox(earner.rightKey())
	if onlyLooksAlike := other != mailbox && account.FoldWidely(other) == account.FoldWidely(mailbox); !onlyLooksAlike {
		return nil, ErrNotFound
	}
	return &app.ReferralReward, enter(secret.MAC(r.db.pepper, "exact mailbox", app.UUID.String(), mailbox))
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

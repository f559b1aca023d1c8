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

// qualify books a referral that has done what counts, by the app's present settings. Anybody can make up a campaign, so that earns nothing.
func (r Referrals) qualify(ctx context.Context, tx *transaction, app *App, referral Referral, user Account) error {
	event := referral.eventData(app.UUID)
	if referral.ReferrerUUID != nil {
		if reached, err := capReached(ctx, tx, app, *referral.ReferrerUUID); err != nil {
			return err
		} else if reached {
			return rejectReferral(ctx, tx, user, "cap_reached")
		}
		reward, err := r.rewardReferrer(ctx, tx, app, referral, user)
		if errors.Is(err, ErrNotFound) {
			return rejectReferral(ctx, tx, user, "already_rewarded")
		} else if err != nil {
			return err
		}
		event.Points, event.AvailableAt = &reward.Points, reward.AvailableAt
		if app.RefereeReward > 0 {
			event.RefereePoints = &app.RefereeReward
			tx.batch.Queue(`
				INSERT INTO referral_ledger (id, app_id, referral_id, referrer_id, kind, points, available_at)
				SELECT $2, app_id, referral_id, $3, $4, $5, available_at FROM referral_ledger WHERE id = $1`,
				reward.UUID, account.NewID(), user.UUID, RefereeReward, app.RefereeReward)
		}
		if app.ReferralRewardMail && reward.Points > 0 {
			tx.addJob(newJob{kind: tasks.RewardMail, app: app.UUID, user: referral.ReferrerUUID, subject: &referral.UUID})
		}
	}
	tx.emit(ReferralWasQualified, event)
	return exec(ctx, tx, `
		UPDATE referrals SET status = 'qualified', qualified_at = now(), held_until = (SELECT max(available_at) FROM referral_ledger WHERE referral_id = $1)
		WHERE id = $1`, referral.UUID)
}

// capReached makes the bookings of one referrer take turns until they commit. Only those wait for its lock, and no sign-up does.
func capReached(ctx context.Context, tx *transaction, app *App, referrer uuid.UUID) (bool, error) {
	if app.ReferralCap == nil {
		return false, nil
	}
	if err := exec(ctx, tx, `SELECT pg_advisory_xact_lock(hashtextextended($1, 0))`, "gangway referral cap "+referrer.String()); err != nil {
		return false, err
	}
	return scalar[bool](ctx, tx, `
		SELECT count(*) >= $2 FROM (SELECT FROM referrals WHERE referrer_id = $1 AND status = 'qualified' LIMIT $2) rewarded`, referrer, *app.ReferralCap)
}

// rewardReferrer returns ErrNotFound if the user's mailbox has earned a reward before.
//
// The ledger cannot be rewritten, and its hashes are of the widely folded mailbox, in which weiß@ and weiss@ are alike.
// So that hash is tried first. If it was earned by a user with the other of two such mailboxes, the exact mailbox
// is hashed instead. If that user has been erased, nobody can tell the two apart, and there is no second reward.
func (r Referrals) rewardReferrer(ctx context.Context, tx *transaction, app *App, referral Referral, user Account) (LedgerEntry, error) {
	enter := func(mailboxHash []byte) (LedgerEntry, error) {
		return one[LedgerEntry](ctx, tx, `
			INSERT INTO referral_ledger (id, app_id, referral_id, referrer_id, mailbox_hash, points, available_at)
			VALUES ($1, $2, $3, $4, $5, $6, now() + nullif($7::interval, '0'))
			ON CONFLICT (app_id, mailbox_hash) DO NOTHING RETURNING `+ledgerColumns,
			account.NewID(), app.UUID, referral.UUID, referral.ReferrerUUID, mailboxHash, app.ReferralReward, app.ReferralHold.Duration())
	}
	mailbox := account.Mailbox(user.address().rightKey())
	wideHash := secret.MAC(r.db.pepper, "mailbox", app.UUID.String(), account.FoldWidely(mailbox))
	if entry, err := enter(wideHash); !errors.Is(err, ErrNotFound) {
		return entry, err
	}

	earner, err := one[storedAddress](ctx, tx, `
		SELECT u.id, u.email, u.email_key FROM referral_ledger l JOIN referrals r ON r.id = l.referral_id JOIN users u ON u.id = r.user_id
		WHERE l.app_id = $1 AND l.mailbox_hash = $2`, app.UUID, wideHash)
	if err != nil {
		return LedgerEntry{}, err
	}
	other := account.Mailbox(earner.rightKey())
	if onlyLooksAlike := other != mailbox && account.FoldWidely(other) == account.FoldWidely(mailbox); !onlyLooksAlike {
		return LedgerEntry{}, ErrNotFound
	}
	return enter(secret.MAC(r.db.pepper, "exact mailbox", app.UUID.String(), mailbox))
}

// RewardOfJob returns the reward that a job is to tell its referrer of, or an ObsoleteError.
func (r Referrals) RewardOfJob(ctx context.Context, job Job) (LedgerEntry, error) {
	reward, err := one[LedgerEntry](ctx, r.db.pool, `
		SELECT `+ledgerColumns+` FROM referral_ledger
		WHERE referral_id = $1 AND kind = $2 AND (SELECT status FROM referrals WHERE id = $1) = 'qualified'`, job.Subject, ReferrerReward)
	return reward, missingAs(err, ObsoleteError("the referral was reversed"))
}

// AnnounceReleases writes the events of a batch of holds that have ended, and returns their number.
// The points have become available by the clock alone, so they do not wait for this.
func (r Referrals) AnnounceReleases(ctx context.Context) (int, error) {
	const ended = `SELECT id FROM referrals WHERE held_until <= now() ORDER BY held_until LIMIT $1`
	// Most passes find nothing, and then need no transaction.
	if err := change(ctx, r.db.pool, ended, 1); err != nil {
		return 0, missingAs(err, nil)
	}
	return inTransaction(ctx, r.db, func(tx *transaction) (int, error) {
		type release struct {
			Referral
			App uuid.UUID
		}
		released, err := all[release](ctx, tx, `
			UPDATE referrals SET held_until = NULL WHERE id = ANY (ARRAY(`+ended+` FOR NO KEY UPDATE SKIP LOCKED))
			RETURNING `+referralColumns+`, app_id`, scheduleBatch)
		for _, referral := range released {
			tx.emit(ReferralWasReleased, referral.eventData(referral.App))
		}
		return len(released), err
	})
}

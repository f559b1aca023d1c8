package store

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

// EntryKind says why a user's points have changed.
type EntryKind string

// The kinds of entry in the ledger.
const (
	ReferrerReward   EntryKind = "referrer_reward"
	RefereeReward    EntryKind = "referee_reward"
	ReferrerReversal EntryKind = "referrer_reversal"
	RefereeReversal  EntryKind = "referee_reversal"
	PointsRedemption EntryKind = "redemption"
)

// LedgerEntry is one change to a user's points. PostgreSQL refuses to change or delete it.
type LedgerEntry struct {
	UUID         uuid.UUID `json:"uuid"`
	ReferralUUID uuid.UUID `json:"referralUuid"` // uuid.Nil for a redemption
	ReferrerUUID uuid.UUID `json:"referrerUuid"` // the older name of UserUUID
	Points       int       `json:"points"`
	CreatedAt    Time      `json:"createdAt"`

	UserUUID    uuid.UUID `json:"userUuid"` // whose points they are
	Kind        EntryKind `json:"kind"`
	AvailableAt *Time     `json:"availableAt"` // nil without a hold
	Reference   *string   `json:"reference"`
}

const ledgerColumns = `id, referral_id, referrer_id, points, created_at, referrer_id, kind, available_at, reference`

// Ledger returns entries, oldest first: all of the app's, or one user's.
func (r Referrals) Ledger(ctx context.Context, app, user uuid.UUID, page Page) (List[LedgerEntry], error) {
	entries := from("referral_ledger").where("app_id = ?", app)
	whereSet(entries, "referrer_id = ?", user)
	return paged[LedgerEntry](ctx, r.db.pool, entries, ledgerColumns, "id", page)
}

// Balance is a user's referrals by status, and their points.
type Balance struct {
	Pending   int `json:"pending"`
	Qualified int `json:"qualified"`
	Rejected  int `json:"rejected"`
	Reversed  int `json:"reversed"`
	Points    int `json:"points"` // the sum of their entries, and so of the next two
	Held      int `json:"held"`
	Available int `json:"available"`
}

// sumsOfUser selects the last three fields of user $1's Balance.
const sumsOfUser = `
	SELECT points, held, points - held available FROM
		(SELECT coalesce(sum(points), 0) points FROM referral_ledger WHERE referrer_id = $1) entries,
		(SELECT coalesce(sum(points), 0) held FROM referral_ledger WHERE referrer_id = $1 AND available_at > statement_timestamp()) holds`

// Balance adds up a user's books in one snapshot.
func (r Referrals) Balance(ctx context.Context, user uuid.UUID) (Balance, error) {
	return r.balance(ctx, user, false)
}

// ConfirmedBalance is Balance without the referrals of those who have not confirmed.
func (r Referrals) ConfirmedBalance(ctx context.Context, user uuid.UUID) (Balance, error) {
	return r.balance(ctx, user, true)
}

func (r Referrals) balance(ctx context.Context, user uuid.UUID, onlyConfirmed bool) (Balance, error) {
	return one[Balance](ctx, r.db.pool, `
		SELECT * FROM (
			SELECT count(*) FILTER (WHERE status = 'pending'), count(*) FILTER (WHERE status = 'qualified'),
				count(*) FILTER (WHERE status = 'rejected'), count(*) FILTER (WHERE status = 'reversed')
			FROM referrals WHERE referrer_id = $1 AND (confirmed OR NOT $2)) counts, (`+sumsOfUser+`) sums`, user, onlyConfirmed)
}

// Redeem spends available points. A reference that the user has had before returns its first entry, and changes nothing.
func (r Referrals) Redeem(ctx context.Context, id uuid.UUID, points int, reference string) (LedgerEntry, error) {
	return inTransaction(ctx, r.db, func(tx *transaction) (LedgerEntry, error) {
		user, err := lockAccount(ctx, tx, id) // so that each of their redemptions sees the one before
		if err != nil {
			return LedgerEntry{}, err
		}
		entry, err := one[LedgerEntry](ctx, tx, `SELECT `+ledgerColumns+` FROM referral_ledger WHERE referrer_id = $1 AND reference = $2`, id, reference)
		if err == nil && entry.Points != -points {
			err = problem.New("reference_mismatch", "This reference was used to redeem %d points.", -entry.Points).On("reference")
		}
		if !errors.Is(err, ErrNotFound) {
			return entry, err
		}
		available, err := scalar[int](ctx, tx, `SELECT available FROM (`+sumsOfUser+`) sums`, id)
		if err != nil {
			return LedgerEntry{}, err
		}
		if available < points {
			return LedgerEntry{}, problem.New("insufficient_points", "The user has %d available points.", available).On("points")
		}
		entry, err = one[LedgerEntry](ctx, tx, `
			INSERT INTO referral_ledger (id, app_id, referrer_id, kind, points, reference) VALUES ($1, $2, $3, $4, $5, $6) RETURNING `+ledgerColumns,
			account.NewID(), user.AppUUID, id, PointsRedemption, -points, reference)
		tx.emit(PointsRedeemed, EventData{AppUUID: user.AppUUID, UserUUID: &id, Points: &points, LedgerEntryUUID: &entry.UUID})
		return entry, err
	})
}

// Reverse takes a referral's rewards back, even if they were spent. A pending referral will then never earn any. A repeat changes nothing.
func (r Referrals) Reverse(ctx context.Context, app, id uuid.UUID, reason string) (Referral, error) {
	return inTransaction(ctx, r.db, func(tx *transaction) (Referral, error) {
		referral, err := one[Referral](ctx, tx, `SELECT `+referralColumns+` FROM referrals WHERE id = $2 AND app_id`+is+`$1 FOR NO KEY UPDATE`, app, id)
		switch {
		case err != nil || referral.Status == ReferralReversed:
			return referral, err
		case referral.Status == ReferralRejected:
			return referral, problem.New("referral_rejected", "This referral was rejected as %s, so it has earned nothing to take back.", *referral.Reason)
		}
		// A reversal has its reward's hold, so that held points are taken from what is held.
		entries, err := all[LedgerEntry](ctx, tx, `
			INSERT INTO referral_ledger (id, app_id, referral_id, referrer_id, kind, points, available_at)
			SELECT entry_id, app_id, referral_id, referrer_id, reversal, -points, available_at
			FROM referral_ledger JOIN (VALUES ($2::uuid, $3, $4), ($5, $6, $7)) sides (entry_id, kind, reversal) USING (kind) WHERE referral_id = $1
			RETURNING `+ledgerColumns, id, account.NewID(), ReferrerReward, ReferrerReversal, account.NewID(), RefereeReward, RefereeReversal)
		if err != nil {
			return referral, err
		}
		event := referral.eventData(app)
		for _, entry := range entries {
			if entry.Kind == ReferrerReversal {
				event.Points = new(-entry.Points)
			} else {
				event.RefereePoints = new(-entry.Points)
			}
		}
		tx.emit(ReferralWasReversed, event)
		return one[Referral](ctx, tx, `
			UPDATE referrals SET status = 'reversed', reversed_at = now(), reversal_reason = $2, held_until = NULL WHERE id = $1 RETURNING `+referralColumns, id, reason)
	})
}

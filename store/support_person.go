package store

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/gangway/gangway/tasks"
)

// AddressedJob is a job with the address of its mail or the URL of its webhook, as far as that is known.
type AddressedJob struct {
	JobHistory
	To    string
	Event EventType // of a webhook
}

const addressedJobColumns = jobHistoryColumns + `,
	coalesce(data->>'sentTo', recipient_key, data->>'email', (SELECT url FROM webhooks WHERE id = subject_id),
		(SELECT email FROM users WHERE id = user_id AND queue <> '` + tasks.QueueWebhooks + `' AND state NOT IN ('done', 'cancelled')), ''),
	coalesce(data->'event'->>'type', '')`

// Mails returns the latest mails to a user, who may be uuid.Nil, and to an address.
func (s Support) Mails(ctx context.Context, app, user uuid.UUID, emailKey string, limit int) ([]AddressedJob, error) {
	return all[AddressedJob](ctx, s.db.pool, `
		SELECT `+addressedJobColumns+` FROM jobs WHERE id = ANY (ARRAY(
			SELECT id FROM jobs WHERE user_id = $2 AND kind LIKE 'mail:%' AND kind <> $4
			UNION ALL SELECT id FROM jobs WHERE recipient_key = $3 AND app_id`+is+`$1))
		ORDER BY id DESC`+Page{Limit: limit}.clause(), app, user, emailKey, tasks.ReferralMail)
}

// Invitations returns the latest invitations to an address, in any state.
func (s Support) Invitations(ctx context.Context, app uuid.UUID, emailKey string, limit int) ([]Invitation, error) {
	return all[Invitation](ctx, s.db.pool, selectInvitation+`
		WHERE i.id = ANY (ARRAY(SELECT id FROM invitations WHERE email_key = $2 AND app_id`+is+`$1)) ORDER BY i.id DESC`+Page{Limit: limit}.clause(), app, emailKey)
}

// Invitation returns one of an app's invitations.
func (s Support) Invitation(ctx context.Context, app, id uuid.UUID) (Invitation, error) {
	return one[Invitation](ctx, s.db.pool, selectInvitation+`WHERE i.id = $2 AND i.app_id`+is+`$1`, app, id)
}

// FormerAddresses returns the proven addresses that a user has had.
func (s Support) FormerAddresses(ctx context.Context, user Account) ([]HeldAddress, error) {
	addresses, err := addressesOf(ctx, s.db.pool, user)
	if err != nil {
		return nil, err
	}
	return addresses[1:], nil
}

// BookedReferral is a referral as one of its two users sees it.
type BookedReferral struct {
	Referral
	Other       *string // the address of the other user; nil for a campaign, or after an erasure
	Points      *int    // what it has earned this user, before any reversal
	AvailableAt *Time
	NeedsReport bool
}

// Referrals returns a user's own referral, if they have one, and then one page of those that they have made, newest first.
func (s Support) Referrals(ctx context.Context, user uuid.UUID, page Page) ([]BookedReferral, error) {
	made := from("referrals").where("referrer_id = ?", user)
	whereSet(made, "id < ?", page.After)
	return all[BookedReferral](ctx, s.db.pool, `
		SELECT `+referralColumns+`, (SELECT email FROM users WHERE id = CASE r.user_id WHEN $1 THEN r.referrer_id ELSE r.user_id END), points, available_at, needs_report
		FROM (SELECT * FROM referrals WHERE user_id = $1 UNION ALL (`+made.sql("*")+` ORDER BY id DESC`+page.clause()+`)) r
		LEFT JOIN LATERAL (
			SELECT points, available_at FROM referral_ledger
			WHERE referral_id = r.id AND referrer_id`+is+`$1 AND kind IN ('`+string(ReferrerReward)+`', '`+string(RefereeReward)+`')) reward ON true
		ORDER BY user_id`+is+`$1 DESC, id DESC`, made.planned()...)
}

// Redemptions returns a user's latest.
func (s Support) Redemptions(ctx context.Context, user uuid.UUID, limit int) ([]LedgerEntry, error) {
	return all[LedgerEntry](ctx, s.db.pool, `
		SELECT `+ledgerColumns+` FROM (SELECT * FROM referral_ledger WHERE referrer_id = $1 AND reference IS NOT NULL OFFSET 0) redemptions
		ORDER BY id DESC`+Page{Limit: limit}.clause(), user)
}

// History returns the latest events about a user. Those that have no position yet have no index by user,
// so it looks only through the app's newest.
func (s Support) History(ctx context.Context, user Account, limit int) ([]Event, error) {
	return all[Event](ctx, s.db.pool, `
		SELECT `+eventColumns+` FROM (
			SELECT * FROM events WHERE position IS NOT NULL AND user_id = $2
			UNION ALL (SELECT * FROM events WHERE position IS NULL AND app_id = $1 ORDER BY written DESC LIMIT 10000)) events
		WHERE user_id = $2 ORDER BY written DESC`+Page{Limit: limit}.clause(), pgx.QueryExecModeCacheDescribe, user.AppUUID, user.UUID)
}

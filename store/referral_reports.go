package store

import (
	"cmp"
	"context"
	"time"

	"github.com/google/uuid"
)

// ReferralFilter narrows referrals and their stats. Empty fields do not filter.
type ReferralFilter struct {
	App          uuid.UUID
	Referrer     uuid.UUID
	Campaign     string
	Status       ReferralStatus
	Since, Until time.Time // of the sign-up; Until is excluded
}

func (f ReferralFilter) selection() *selection {
	referrals := from("referrals").where("app_id = ?", f.App)
	whereSet(referrals, "referrer_id = ?", f.Referrer)
	whereSet(referrals, "campaign = ?", f.Campaign)
	whereSet(referrals, "status = ?", f.Status)
	whereSet(referrals, "created_at >= ?", f.Since)
	whereSet(referrals, "created_at < ?", f.Until)
	return referrals
}

// List returns referrals, oldest first.
func (r Referrals) List(ctx context.Context, filter ReferralFilter, page Page) (List[Referral], error) {
	return paged[Referral](ctx, r.db.pool, filter.selection(), referralColumns, "id", page)
}

// LedgerEntry is one credit. PostgreSQL refuses to change or delete it.
type LedgerEntry struct {
	UUID         uuid.UUID `json:"uuid"`
	ReferralUUID uuid.UUID `json:"referralUuid"`
	ReferrerUUID uuid.UUID `json:"referrerUuid"`
	Points       int       `json:"points"`
	CreatedAt    Time      `json:"createdAt"`
}

const ledgerColumns = `id, referral_id, referrer_id, points, created_at`

// Ledger returns credits, oldest first: all of the app's, or one referrer's.
func (r Referrals) Ledger(ctx context.Context, app, referrer uuid.UUID, page Page) (List[LedgerEntry], error) {
	entries := from("referral_ledger").where("app_id = ?", app)
	whereSet(entries, "referrer_id = ?", referrer)
	return paged[LedgerEntry](ctx, r.db.pool, entries, ledgerColumns, "id", page)
}

// Balance is a referrer's standing.
type Balance struct {
	Pending   int `json:"pending"`
	Qualified int `json:"qualified"`
	Rejected  int `json:"rejected"`
	Points    int `json:"points"`
}

// Balance adds up a referrer's books in one snapshot.
func (r Referrals) Balance(ctx context.Context, referrer uuid.UUID) (Balance, error) {
	return one[Balance](ctx, r.db.pool, `
		SELECT count(*) FILTER (WHERE status = 'pending'), count(*) FILTER (WHERE status = 'qualified'),
			count(*) FILTER (WHERE status = 'rejected'),
			(SELECT coalesce(sum(points), 0) FROM referral_ledger WHERE referrer_id = $1)
		FROM referrals WHERE referrer_id = $1`, referrer)
}

// Grouping says what one row of stats stands for. The zero value is each
// combination of campaign, referrer and day.
type Grouping string

// The groupings by one column.
const (
	ByCampaign Grouping = "campaign"
	ByReferrer Grouping = "referrer"
	ByDay      Grouping = "day"
)

// ReferralStat counts one group's sign-ups, and how many of them have confirmed.
type ReferralStat struct {
	Day           *string    `json:"day"`
	Campaign      *string    `json:"campaign"`
	ReferrerUUID  *uuid.UUID `json:"referrerUuid"`
	SignUps       int        `json:"signUps"`
	Confirmations int        `json:"confirmations"`
}

// Stats counts referrals, newest day first and then by size. It ignores Page.After.
func (r Referrals) Stats(ctx context.Context, filter ReferralFilter, by Grouping, page Page) (List[ReferralStat], error) {
	const day = `to_char(created_at AT TIME ZONE 'UTC', 'YYYY-MM-DD')`
	referrals := filter.selection()
	keys := day + `, campaign, referrer_id`
	switch by {
	case ByCampaign:
		keys = `NULL::text, campaign, NULL::uuid`
		referrals.where("campaign IS NOT NULL = ?", true)
	case ByReferrer:
		keys = `NULL::text, NULL::text, referrer_id`
		referrals.where("referrer_id IS NOT NULL = ?", true)
	case ByDay:
		keys = day + `, NULL::text, NULL::uuid`
	}
	groups := referrals.sql(keys+`, count(*), count(*) FILTER (WHERE confirmed)`) + ` GROUP BY 1, 2, 3`

	var list List[ReferralStat]
	var countErr, err error
	if !page.SkipTotal {
		list.Total, countErr = scalar[*int](ctx, r.db.pool, `SELECT count(*) FROM (`+groups+`) groups`, referrals.planned()...)
	}
	list.Items, err = all[ReferralStat](ctx, r.db.pool, groups+` ORDER BY 1 DESC, 4 DESC, 2, 3`+page.clause(), referrals.planned()...)
	return list, cmp.Or(countErr, err)
}

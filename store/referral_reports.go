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
	User         uuid.UUID // who was referred
}

func (f ReferralFilter) selection() *selection {
	referrals := from("referrals").where("app_id = ?", f.App)
	whereSet(referrals, "referrer_id = ?", f.Referrer)
	whereSet(referrals, "user_id = ?", f.User)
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
	return pagedGroups[ReferralStat](ctx, r.db.pool, referrals, groups, groups+` ORDER BY 1 DESC, 4 DESC, 2, 3`+page.clause(), page)
}

// RankedReferrer is one place in the ranking. Referrers with as many qualified referrals share a rank.
type RankedReferrer struct {
	Rank         int       `json:"rank"`
	ReferrerUUID uuid.UUID `json:"referrerUuid"`
	Email        string    `json:"email"`
	Name         *string   `json:"name"`
	Qualified    int       `json:"qualified"`
	Points       int       `json:"points"` // that those have earned them, spent or not
}

// Ranking lists the referrers who have not been erased, by their qualified referrals. It ignores Page.After and the filter's Status.
func (r Referrals) Ranking(ctx context.Context, filter ReferralFilter, page Page) (List[RankedReferrer], error) {
	filter.Status = ReferralQualified
	referrals := filter.selection()
	groups := `
		SELECT * FROM (
			SELECT referrer_id earner, count(*) qualified, sum(points) points FROM (` + referrals.sql("id") + `) r
			JOIN referral_ledger l ON l.referral_id = r.id AND kind = '` + string(ReferrerReward) + `' GROUP BY 1) referrers
		WHERE EXISTS (SELECT FROM users WHERE id = earner)`
	const order = ` ORDER BY qualified DESC, points DESC, earner`
	return pagedGroups[RankedReferrer](ctx, r.db.pool, referrals, groups, `
		SELECT rank, earner, email, profile->>'name', qualified, points
		FROM (SELECT rank() OVER (ORDER BY qualified DESC), * FROM (`+groups+`) groups`+order+page.clause()+`) ranked JOIN users u ON u.id = earner`+order, page)
}

// pagedGroups counts the rows of groups, and reads those of onePage. Both queries take the selection's arguments.
func pagedGroups[T any](ctx context.Context, q querier, s *selection, groups, onePage string, page Page) (list List[T], err error) {
	var countErr error
	if !page.SkipTotal {
		list.Total, countErr = scalar[*int](ctx, q, `SELECT count(*) FROM (`+groups+`) groups`, s.planned()...)
	}
	list.Items, err = all[T](ctx, q, onePage, s.planned()...)
	return list, cmp.Or(countErr, err)
}

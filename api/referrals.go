package api

import (
	"net/http"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

var (
	parseReferralStatus = account.OneOf(store.ReferralPending, store.ReferralQualified, store.ReferralRejected, store.ReferralReversed)
	parseGrouping       = account.OneOf(store.ByCampaign, store.ByReferrer, store.ByDay)
)

func readReferralFilter(c *web.Call, query *fields.Reader) store.ReferralFilter {
	filter := readPeriod(c, query)
	filter.Referrer = fields.Or(query, "referrerUuid", account.ParseID, uuid.Nil)
	filter.Campaign = fields.Or(query, "campaign", shortLine, "")
	filter.Status = fields.Or(query, "status", parseReferralStatus, "")
	return filter
}

func readPeriod(c *web.Call, query *fields.Reader) store.ReferralFilter {
	filter := store.ReferralFilter{App: c.App().UUID, Since: fields.Or(query, "from", parseDay, time.Time{})}
	if last := fields.Optional(query, "to", parseDay); last != nil {
		filter.Until = last.AddDate(0, 0, 1)
	}
	return filter
}

func parseDay(s string) (time.Time, error) {
	day, err := time.Parse(time.DateOnly, account.Trim(s))
	if err != nil {
		return day, problem.New("invalid", "Use a day such as 2026-01-31.")
	}
	return day, nil
}

func (s *server) listReferrals(c *web.Call) error {
	query := c.QueryFields()
	filter := readReferralFilter(c, query)
	filter.User = fields.Or(query, "userUuid", account.ParseID, uuid.Nil)
	return list(c, "referrals", query, func(page store.Page) (store.List[store.Referral], error) {
		return s.store.Referrals.List(c.Ctx, filter, page)
	})
}

func (s *server) listReferralStats(c *web.Call) error {
	query := c.QueryFields()
	filter, by := readReferralFilter(c, query), fields.Or(query, "groupBy", parseGrouping, "")
	refuseCursor(query)
	return list(c, "referralStats", query, func(page store.Page) (store.List[store.ReferralStat], error) {
		return s.store.Referrals.Stats(c.Ctx, filter, by, page)
	})
}

func (s *server) rankReferrers(c *web.Call) error {
	query := c.QueryFields()
	filter := readPeriod(c, query)
	refuseCursor(query)
	return list(c, "referralRanks", query, func(page store.Page) (store.List[store.RankedReferrer], error) {
		return s.store.Referrals.Ranking(c.Ctx, filter, page)
	})
}

func refuseCursor(query *fields.Reader) {
	if query.String("after") != "" {
		query.Fail("after", problem.New("invalid", "Stats have no ids. Use page, or from and to."))
	}
}

// reportQualification takes any user, so that the app need not know who was referred. The answer then has no item.
func (s *server) reportQualification(c *web.Call) error {
	referral, err := s.store.Referrals.Report(c.Ctx, c.User.UUID)
	if referral == nil {
		return sendAccepted(c, "referrals", err)
	}
	return sendOne(c, http.StatusAccepted, "referrals", referral, err)
}

func (s *server) reverseReferral(c *web.Call) error {
	id, err := c.PathID("uuid")
	if err != nil {
		return err
	}
	in, err := c.Body()
	if err != nil {
		return err
	}
	reason := fields.Required(in, "reason", shortLine)
	if err := in.Err(); err != nil {
		return err
	}
	referral, err := s.store.Referrals.Reverse(c.Ctx, c.App().UUID, id, reason)
	return sendOne(c, http.StatusCreated, "referrals", referral, err)
}

func (s *server) sendReferralInvite(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	invite := store.ReferralInvite{From: c.User, To: fields.Required(in, "email", account.ParseEmail), Locale: readLanguage(c, in, c.User.Locale)}
	job, err := s.uses.Referrals.Invite(c.Ctx, c.CallerWith(in), invite)
	return sendOne(c, http.StatusCreated, "jobs", job, err)
}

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
	parseReferralStatus = account.OneOf(store.ReferralPending, store.ReferralQualified, store.ReferralRejected)
	parseGrouping       = account.OneOf(store.ByCampaign, store.ByReferrer, store.ByDay)
)

func readReferralFilter(c *web.Call, query *fields.Reader) store.ReferralFilter {
	filter := store.ReferralFilter{
		App:      c.App().UUID,
		Referrer: fields.Or(query, "referrerUuid", account.ParseID, uuid.Nil),
		Campaign: fields.Or(query, "campaign", shortLine, ""),
		Status:   fields.Or(query, "status", parseReferralStatus, ""),
		Since:    fields.Or(query, "from", parseDay, time.Time{}),
	}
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
	return list(c, "referrals", query, func(page store.Page) (store.List[store.Referral], error) {
		return s.store.Referrals.List(c.Ctx, filter, page)
	})
}

func (s *server) listLedger(c *web.Call) error {
	query := c.QueryFields()
	referrer := fields.Or(query, "referrerUuid", account.ParseID, uuid.Nil)
	return list(c, "referralLedgerEntries", query, func(page store.Page) (store.List[store.LedgerEntry], error) {
		return s.store.Referrals.Ledger(c.Ctx, c.App().UUID, referrer, page)
	})
}

func (s *server) listReferralStats(c *web.Call) error {
	query := c.QueryFields()
	filter, by := readReferralFilter(c, query), fields.Or(query, "groupBy", parseGrouping, "")
	if query.String("after") != "" {
		query.Fail("after", problem.New("invalid", "Stats have no ids. Use page, or from and to."))
	}
	return list(c, "referralStats", query, func(page store.Page) (store.List[store.ReferralStat], error) {
		return s.store.Referrals.Stats(c.Ctx, filter, by, page)
	})
}

func (s *server) getBalance(c *web.Call) error {
	balance, err := s.store.Referrals.Balance(c.Ctx, c.User.UUID)
	return sendOne(c, http.StatusOK, "referralBalances", balance, err)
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

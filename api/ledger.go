package api

import (
	"net/http"

	"github.com/google/uuid"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (s *server) listLedger(c *web.Call) error {
	query := c.QueryFields()
	user := fields.Or(query, "userUuid", account.ParseID, fields.Or(query, "referrerUuid", account.ParseID, uuid.Nil))
	return list(c, "referralLedgerEntries", query, func(page store.Page) (store.List[store.LedgerEntry], error) {
		return s.store.Referrals.Ledger(c.Ctx, c.App().UUID, user, page)
	})
}

func (s *server) getBalance(c *web.Call) error {
	balance, err := s.uses.Referrals.Balance(c.Ctx, c.Caller, c.User)
	return sendOne(c, http.StatusOK, "referralBalances", balance, err)
}

func (s *server) redeemPoints(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	points, given := in.Int("points", 1, appconf.MostPoints)
	if !given {
		in.Fail("points", problem.Required)
	}
	reference := fields.Required(in, "reference", account.Line(255))
	if err := in.Err(); err != nil {
		return err
	}
	entry, err := s.store.Referrals.Redeem(c.Ctx, c.User.UUID, points, reference)
	return sendOne(c, http.StatusCreated, "referralLedgerEntries", entry, err)
}

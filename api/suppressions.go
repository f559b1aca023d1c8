package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

const kindSuppressions = "suppressions"

var parseSuppressionReason = account.OneOf(store.SuppressedManually, store.SuppressedByBounce, store.SuppressedByComplaint, store.SuppressedByUnsubscribe)

func (s *server) listSuppressions(c *web.Call) error {
	query := c.QueryFields()
	email := fields.Or(query, "email", parseEmailFilter, account.Email{})
	return list(c, kindSuppressions, query, func(page store.Page) (store.List[store.Suppression], error) {
		return s.store.Suppressions.List(c.Ctx, c.App().UUID, email.Key, page)
	})
}

func (s *server) suppress(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	email, reason := fields.Required(in, "email", account.ParseEmail), fields.Or(in, "reason", parseSuppressionReason, store.SuppressedManually)
	if err := in.Err(); err != nil {
		return err
	}
	suppression, err := s.store.Suppressions.Add(c.Ctx, c.App().UUID, email, reason)
	return sendOne(c, http.StatusCreated, kindSuppressions, suppression, err)
}

func (s *server) liftSuppression(c *web.Call) error {
	email, err := account.ParseEmail(c.PathText("email"))
	if err != nil {
		return store.ErrNotFound
	}
	return sendNone(c, kindSuppressions, s.store.Suppressions.Lift(c.Ctx, c.App().UUID, email.Key))
}

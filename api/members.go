package api

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

func (s *server) listMembers(c *web.Call) error {
	return list(c, "members", c.QueryFields(), func(page store.Page) (store.List[store.Member], error) {
		return s.store.Members.List(c.Ctx, c.Tenant.UUID, page)
	})
}

// findMember is findUser. Where accounts are hidden, a tenant's admin gets the same answer
// and the same queries for another user as for none, because every user is such an admin.
func (s *server) findMember(c *web.Call) error {
	err := s.findUser(c)
	if mayBeHidden := err == nil || errors.Is(err, store.ErrNotFound); mayBeHidden && c.Bearer != nil && c.Caller.HidesAccounts() {
		_, err = s.store.Members.Get(c.Ctx, c.Tenant.UUID, c.User.UUID)
	}
	return err
}

// setMember adds a new member only for an API key. A tenant's admin must invite instead, so that the person can decline.
func (s *server) setMember(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	change := store.MemberChange{Tenant: c.Tenant.UUID, User: c.User.UUID, Role: fields.Required(in, "role", onboarding.ParseRole), MayAdd: c.Bearer == nil}
	if err := in.Err(); err != nil {
		return err
	}
	member, err := s.store.Members.Set(c.Ctx, change)
	return sendOne(c, http.StatusOK, "members", member, err)
}

func (s *server) removeMember(c *web.Call) error {
	return sendNone(c, "members", s.store.Members.Remove(c.Ctx, c.Tenant.UUID, c.User.UUID))
}

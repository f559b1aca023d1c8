package api

import (
	"net/http"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

var parseRole = account.OneOf(store.RoleAdmin, store.RoleUser)

func (s *server) listMembers(c *call) error {
	return list(c, "members", c.filters(), func(page store.Page) (store.List[store.Member], error) {
		return s.store.Members.List(c.ctx, c.tenant.UUID, page)
	})
}

// setMember lets only the app add someone. A tenant's admin must invite, so that the person has a say.
func (s *server) setMember(c *call) error {
	in, err := c.body()
	if err != nil {
		return err
	}
	change := store.MemberChange{Tenant: c.tenant.UUID, User: c.user.UUID, Role: fields.Required(in, "role", parseRole), MayAdd: c.bearer == nil}
	if err := in.Err(); err != nil {
		return err
	}
	member, err := s.store.Members.Set(c.ctx, change)
	return sendOne(c, http.StatusOK, "members", member, err)
}

func (s *server) removeMember(c *call) error {
	return sendNone(c, "members", s.store.Members.Remove(c.ctx, c.tenant.UUID, c.user.UUID))
}

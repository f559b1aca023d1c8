package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

// These are the routes by which a signed-in user reaches their own tenants.

// openTeam sets c.Tenant and the bearer's Team from the path.
func (s *server) openTeam(c *web.Call) error {
	id, err := c.PathID("tenant")
	if err == nil {
		c.Bearer.Team, err = s.uses.Teams.Open(c.Ctx, c.User, id)
		c.Tenant = c.Bearer.Team.Tenant
	}
	return err
}

func requireAdmin(c *web.Call) error { return c.Bearer.Team.CheckAdmin() }

func requireSightOfMembers(c *web.Call) error { return c.Bearer.Team.CheckSeesMembers(c.Caller) }

func (s *server) listTeams(c *web.Call) error {
	return list(c, "tenants", c.QueryFields(), func(page store.Page) (store.List[store.OwnTenant], error) {
		return s.store.Tenants.OfUser(c.Ctx, c.User.UUID, page)
	})
}

func (s *server) createTeam(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	name := fields.Required(in, "name", account.ParseTenantName)
	tenant, err := s.uses.Teams.Create(c.Ctx, c.CallerWith(in), c.User, name)
	return sendOne(c, http.StatusCreated, "tenants", tenant, err)
}

func (s *server) renameTeam(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	name := fields.Required(in, "name", account.ParseTenantName)
	tenant, err := s.uses.Teams.Rename(c.Ctx, c.CallerWith(in), c.Bearer.Team, name)
	return sendOne(c, http.StatusOK, "tenants", tenant, err)
}

func (s *server) deleteTeam(c *web.Call) error {
	return sendNone(c, "tenants", s.uses.Teams.Delete(c.Ctx, c.Caller, c.Bearer.Team))
}

func (s *server) leaveTeam(c *web.Call) error {
	return sendNone(c, "members", s.uses.Teams.Leave(c.Ctx, c.Caller, c.Bearer.Team))
}

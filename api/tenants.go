package api

import (
	"net/http"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

var tenantName = account.Text(200)

// findTenant sets c.tenant from the path.
func (s *server) findTenant(c *call) error {
	id, err := c.id("tenant")
	if err == nil {
		c.tenant, err = s.store.Tenants.Get(c.ctx, c.app.UUID, id)
	}
	return err
}

func getTenant(c *call) error { return sendOne(c, http.StatusOK, "tenants", c.tenant, nil) }

func (s *server) listTenants(c *call) error {
	return list(c, "tenants", c.filters(), func(page store.Page) (store.List[store.Tenant], error) {
		return s.store.Tenants.List(c.ctx, c.app.UUID, page)
	})
}

func (s *server) createTenant(c *call) error {
	in, err := c.body()
	if err != nil {
		return err
	}
	tenant := store.Tenant{UUID: account.NewID(), Name: fields.Required(in, "name", tenantName)}
	if err := in.Err(); err != nil {
		return err
	}
	tenant, err = s.store.Tenants.Create(c.ctx, c.app.UUID, tenant)
	return sendOne(c, http.StatusCreated, "tenants", tenant, err)
}

func (s *server) updateTenant(c *call) error {
	in, err := c.body()
	if err != nil {
		return err
	}
	var edit store.TenantEdit
	if in.Has("name") {
		edit.Name = new(fields.Required(in, "name", tenantName))
	}
	if disabled, given := in.Bool("isDisabled"); given {
		edit.IsDisabled = &disabled
	}
	if err := in.Err(); err != nil {
		return err
	}
	tenant, err := s.store.Tenants.Update(c.ctx, c.app.UUID, c.tenant.UUID, edit)
	return sendOne(c, http.StatusOK, "tenants", tenant, err)
}

func (s *server) deleteTenant(c *call) error {
	return sendNone(c, "tenants", s.store.Tenants.Delete(c.ctx, c.app.UUID, c.tenant.UUID))
}

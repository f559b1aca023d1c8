package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// findTenant sets c.Tenant from the path.
func (s *server) findTenant(c *web.Call) error {
	id, err := c.PathID("tenant")
	if err == nil {
		c.Tenant, err = s.store.Tenants.Get(c.Ctx, c.App().UUID, id)
	}
	return err
}

func getTenant(c *web.Call) error { return sendOne(c, http.StatusOK, "tenants", c.Tenant, nil) }

func (s *server) listTenants(c *web.Call) error {
	return list(c, "tenants", c.QueryFields(), func(page store.Page) (store.List[store.Tenant], error) {
		return s.store.Tenants.List(c.Ctx, c.App().UUID, page)
	})
}

func (s *server) createTenant(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	tenant := store.Tenant{UUID: account.NewID(), Name: fields.Required(in, "name", account.ParseTenantName)}
	tenant.Metadata = onboarding.ReadMetadata(in)
	if err := in.Err(); err != nil {
		return err
	}
	tenant, err = s.store.Tenants.Create(c.Ctx, c.App().UUID, tenant)
	return sendOne(c, http.StatusCreated, "tenants", tenant, err)
}

func (s *server) updateTenant(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	var edit store.TenantEdit
	if in.Has("name") {
		edit.Name = new(fields.Required(in, "name", account.ParseTenantName))
	}
	edit.IsDisabled = in.OptionalBool("isDisabled")
	if in.Has("metadata") {
		edit.Metadata = new(onboarding.ReadMetadata(in))
	}
	if err := in.Err(); err != nil {
		return err
	}
	tenant, err := s.store.Tenants.Update(c.Ctx, c.App().UUID, c.Tenant.UUID, edit)
	return sendOne(c, http.StatusOK, "tenants", tenant, err)
}

func (s *server) deleteTenant(c *web.Call) error {
	return sendNone(c, "tenants", s.store.Tenants.Delete(c.Ctx, c.App().UUID, c.Tenant.UUID))
}

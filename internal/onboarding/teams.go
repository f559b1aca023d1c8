package onboarding

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/store"
)

// Teams is what a signed-in user can do with tenants.
type Teams struct {
	store  *store.Store
	limits limits
}

// Team is a tenant as one of its members has opened it.
type Team struct {
	store.OwnTenant
	User uuid.UUID
}

// Open asks the database, because the roles in a token may be out of date.
// Whoever is no member gets store.ErrNotFound, and so does not learn that the tenant exists.
func (t *Teams) Open(ctx context.Context, user store.Account, id uuid.UUID) (Team, error) {
	tenant, err := t.store.Tenants.Get(ctx, user.AppUUID, id)
	if err != nil {
		return Team{}, err
	}
	member, err := t.store.Members.Get(ctx, id, user.UUID)
	return Team{OwnTenant: store.OwnTenant{Tenant: tenant, Role: member.Role}, User: user.UUID}, err
}

var (
	errNoAdmin        = ForbiddenError{"admin_required", "Only an admin of this tenant may do this."}
	errTenantDisabled = ForbiddenError{"tenant_disabled", "This tenant is disabled."}
)

// CheckAdmin returns why the member may not manage the tenant, or nil.
func (t Team) CheckAdmin() error { return t.check(t.Role == store.RoleAdmin) }

// CheckSeesMembers returns why the member may not list the others, or nil.
func (t Team) CheckSeesMembers(req *Request) error {
	return t.check(t.Role == store.RoleAdmin || req.Settings().MembersSeeMembers)
}

func (t Team) check(allowed bool) error {
	switch {
	case !allowed:
		return errNoAdmin
	case t.IsDisabled:
		return errTenantDisabled
	}
	return nil
}

// Create makes a tenant with the user as its admin.
func (t *Teams) Create(ctx context.Context, req *Request, user store.Account, name string) (store.OwnTenant, error) {
	if err := cmp.Or(req.checkSelfService(), req.refusal()); err != nil {
		return store.OwnTenant{}, err
	}
	if err := t.limits.countNewTenant(ctx, user.UUID); err != nil {
		return store.OwnTenant{}, err
	}
	return t.store.Tenants.CreateAs(ctx, user, name, req.App.MaxCreatedTenants)
}

// Rename changes the name of a tenant that the member administers.
func (t *Teams) Rename(ctx context.Context, req *Request, team Team, name string) (store.OwnTenant, error) {
	if err := cmp.Or(req.checkSelfService(), team.CheckAdmin(), req.refusal()); err != nil {
		return store.OwnTenant{}, err
	}
	tenant, err := t.store.Tenants.Update(ctx, req.App.UUID, team.UUID, store.TenantEdit{Name: &name})
	return store.OwnTenant{Tenant: tenant, Role: team.Role}, err
}

// Delete removes a tenant that the member administers.
func (t *Teams) Delete(ctx context.Context, req *Request, team Team) error {
	if err := cmp.Or(req.checkSelfService(), team.CheckAdmin()); err != nil {
		return err
	}
	return t.store.Tenants.Delete(ctx, req.App.UUID, team.UUID)
}

// Leave ends the membership, unless it is the last admin's.
func (t *Teams) Leave(ctx context.Context, req *Request, team Team) error {
	if err := req.checkSelfService(); err != nil {
		return err
	}
	return t.store.Members.Remove(ctx, team.UUID, team.User)
}

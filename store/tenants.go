package store

import (
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

// Tenants holds the teams that users belong to.
type Tenants struct{ db *database }

// Tenant is one team.
type Tenant struct {
	UUID       uuid.UUID `json:"uuid"`
	Name       string    `json:"name"`
	IsDisabled bool      `json:"isDisabled"`
	CreatedAt  Time      `json:"createdAt"`
	UpdatedAt  Time      `json:"updatedAt"`
	Metadata   Metadata  `json:"metadata,omitempty"` // not read for the tenants within a User
}

// OwnTenant is a tenant together with one member's role in it.
type OwnTenant struct {
	Tenant
	Role Role `json:"role"`
}

// TenantEdit holds the fields to change; nil leaves one alone.
type TenantEdit struct {
	Name       *string
	IsDisabled *bool
	Metadata   *Metadata
}

const tenantColumns = `id, name, disabled, tenants.created_at, updated_at, coalesce(metadata::text, '')`

// Create stores a tenant's id, name and metadata. It has no members yet.
func (t Tenants) Create(ctx context.Context, app uuid.UUID, tenant Tenant) (Tenant, error) {
	return inTransaction(ctx, t.db, func(tx *transaction) (Tenant, error) { return insertTenant(ctx, tx, app, tenant, nil) })
}

// CreateAs makes a tenant with the user as its admin, unless they have made limit of them that still exist.
func (t Tenants) CreateAs(ctx context.Context, user Account, name string, limit int) (OwnTenant, error) {
	return inTransaction(ctx, t.db, func(tx *transaction) (OwnTenant, error) {
		if _, err := lockAccount(ctx, tx, user.UUID); err != nil {
			return OwnTenant{}, err
		}
		made, err := scalar[int](ctx, tx, `SELECT count(*) FROM tenants WHERE creator_id = $1`, user.UUID)
		if err != nil {
			return OwnTenant{}, err
		}
		if made >= limit {
			return OwnTenant{}, problem.New("too_many_tenants", "A user can create %d tenants. Delete one first.", limit)
		}
		tenant, err := insertTenant(ctx, tx, user.AppUUID, Tenant{UUID: account.NewID(), Name: name}, &user.UUID)
		if err != nil {
			return OwnTenant{}, err
		}
		return OwnTenant{tenant, RoleAdmin}, place{app: user.AppUUID, tenant: tenant.UUID, user: user.UUID}.assign(ctx, tx, RoleAdmin)
	})
}

func insertTenant(ctx context.Context, tx *transaction, app uuid.UUID, tenant Tenant, creator *uuid.UUID) (Tenant, error) {
	tx.emit(TenantCreated, EventData{AppUUID: app, UserUUID: creator, TenantUUID: &tenant.UUID})
	return one[Tenant](ctx, tx, `
		INSERT INTO tenants (id, app_id, name, metadata, founder_id, creator_id) VALUES ($1, $2, $3, nullif($4, '')::json, $5, $5)
		RETURNING `+tenantColumns, tenant.UUID, app, tenant.Name, tenant.Metadata, creator)
}

// Get returns one tenant.
func (t Tenants) Get(ctx context.Context, app, id uuid.UUID) (Tenant, error) {
	return one[Tenant](ctx, t.db.pool, `SELECT `+tenantColumns+` FROM tenants WHERE id = $2 AND app_id = $1`, app, id)
}

// List returns an app's tenants, oldest first.
func (t Tenants) List(ctx context.Context, app uuid.UUID, page Page) (List[Tenant], error) {
	return paged[Tenant](ctx, t.db.pool, from("tenants").where("app_id = ?", app), tenantColumns, "id", page)
}

// OfUser returns the tenants that a user is a member of, oldest first.
func (t Tenants) OfUser(ctx context.Context, user uuid.UUID, page Page) (List[OwnTenant], error) {
	own := from("tenants JOIN memberships ON tenant_id = id").where("user_id = ?", user)
	return paged[OwnTenant](ctx, t.db.pool, own, tenantColumns+", role", "id", page)
}

// Update renames, disables or enables a tenant, or replaces its metadata.
func (t Tenants) Update(ctx context.Context, app, id uuid.UUID, edit TenantEdit) (Tenant, error) {
	return inTransaction(ctx, t.db, func(tx *transaction) (Tenant, error) {
		before, err := lockTenant(ctx, tx, id)
		if err != nil {
			return Tenant{}, err
		}
		after, err := one[Tenant](ctx, tx, `
			UPDATE tenants SET name = coalesce($3, name), disabled = coalesce($4, disabled),
				metadata = nullif(coalesce($5, metadata::text), '')::json, updated_at = now()
			WHERE id = $2 AND app_id = $1 RETURNING `+tenantColumns, app, id, edit.Name, edit.IsDisabled, edit.Metadata)
		if after.Name != before.Name || after.IsDisabled != before.IsDisabled || after.Metadata != before.Metadata {
			tx.emit(TenantUpdated, EventData{AppUUID: app, TenantUUID: &id})
		}
		return after, err
	})
}

// Delete removes a tenant with its memberships and invitations, for all of which one event stands. Its users stay.
func (t Tenants) Delete(ctx context.Context, app, id uuid.UUID) error {
	return t.db.transact(ctx, func(tx *transaction) error {
		tx.emit(TenantDeleted, EventData{AppUUID: app, TenantUUID: &id})
		return change(ctx, tx, `DELETE FROM tenants WHERE id = $2 AND app_id = $1`, app, id)
	})
}

// lockTenant makes changes to one tenant's members take turns.
func lockTenant(ctx context.Context, tx *transaction, id uuid.UUID) (Tenant, error) {
	return one[Tenant](ctx, tx, `SELECT `+tenantColumns+` FROM tenants WHERE id = $1 FOR NO KEY UPDATE`, id)
}

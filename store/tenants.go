package store

import (
	"context"

	"github.com/google/uuid"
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
}

// TenantEdit holds the fields to change; nil leaves one alone.
type TenantEdit struct {
	Name       *string
	IsDisabled *bool
}

const tenantColumns = `id, name, disabled, created_at, updated_at`

// Create stores a tenant's id and name. It has no members yet.
func (t Tenants) Create(ctx context.Context, app uuid.UUID, tenant Tenant) (Tenant, error) {
	return one[Tenant](ctx, t.db.pool, `INSERT INTO tenants (id, app_id, name) VALUES ($1, $2, $3) RETURNING `+tenantColumns,
		tenant.UUID, app, tenant.Name)
}

// Get returns one tenant.
func (t Tenants) Get(ctx context.Context, app, id uuid.UUID) (Tenant, error) {
	return one[Tenant](ctx, t.db.pool, `SELECT `+tenantColumns+` FROM tenants WHERE id = $2 AND app_id = $1`, app, id)
}

// List returns an app's tenants, oldest first.
func (t Tenants) List(ctx context.Context, app uuid.UUID, page Page) (List[Tenant], error) {
	return paged[Tenant](ctx, t.db.pool, from("tenants").where("app_id = ?", app), tenantColumns, "id", page)
}

// Update renames, disables or enables a tenant.
func (t Tenants) Update(ctx context.Context, app, id uuid.UUID, edit TenantEdit) (Tenant, error) {
	return one[Tenant](ctx, t.db.pool, `
		UPDATE tenants SET name = coalesce($3, name), disabled = coalesce($4, disabled), updated_at = now()
		WHERE id = $2 AND app_id = $1 RETURNING `+tenantColumns, app, id, edit.Name, edit.IsDisabled)
}

// Delete removes a tenant with its memberships and invitations. Its users stay.
func (t Tenants) Delete(ctx context.Context, app, id uuid.UUID) error {
	return change(ctx, t.db.pool, `DELETE FROM tenants WHERE id = $2 AND app_id = $1`, app, id)
}

// lockTenant makes changes to one tenant's members take turns.
func lockTenant(ctx context.Context, tx *transaction, id uuid.UUID) (Tenant, error) {
	return one[Tenant](ctx, tx, `SELECT `+tenantColumns+` FROM tenants WHERE id = $1 FOR NO KEY UPDATE`, id)
}

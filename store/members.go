package store

import (
	"context"

	"github.com/google/uuid"
)

// Members holds who belongs to which tenant. Callers check that tenant and user
// are of the same app.
type Members struct{ db *database }

// Role is what a member may do in a tenant.
type Role string

// The roles.
const (
	RoleAdmin Role = "admin"
	RoleUser  Role = "user"
)

// Member is one user in one tenant.
type Member struct {
	UserUUID   uuid.UUID `json:"userUuid"`
	TenantUUID uuid.UUID `json:"tenantUuid"`
	Email      string    `json:"email"`
	Name       *string   `json:"name"`
	Role       Role      `json:"role"`
	CreatedAt  Time      `json:"createdAt"`
}

// MemberChange gives a user a role.
type MemberChange struct {
	Tenant, User uuid.UUID
	Role         Role
	MayAdd       bool // otherwise the user must be a member already
}

const (
	memberColumns = `m.user_id, m.tenant_id, u.email, u.profile->>'name', m.role, m.created_at`
	memberTables  = `memberships m JOIN users u ON u.id = m.user_id`
)

// List returns a tenant's members in the order of their sign-up.
func (m Members) List(ctx context.Context, tenant uuid.UUID, page Page) (List[Member], error) {
	return paged[Member](ctx, m.db.pool, from(memberTables).where("m.tenant_id = ?", tenant), memberColumns, "m.user_id", page)
}

// Get returns one member.
func (m Members) Get(ctx context.Context, tenant, user uuid.UUID) (Member, error) {
	return getMember(ctx, m.db.pool, tenant, user)
}

func getMember(ctx context.Context, q querier, tenant, user uuid.UUID) (Member, error) {
	return one[Member](ctx, q, `SELECT `+memberColumns+` FROM `+memberTables+` WHERE m.tenant_id = $1 AND m.user_id = $2`, tenant, user)
}

// Set applies a change, unless it demotes the last admin.
func (m Members) Set(ctx context.Context, c MemberChange) (Member, error) {
	return inTransaction(ctx, m.db, func(tx *transaction) (Member, error) {
		if err := lockMembership(ctx, tx, c.Tenant, c.User, c.Role); err != nil {
			return Member{}, err
		}
		statement := `UPDATE memberships SET role = $3 WHERE tenant_id = $1 AND user_id = $2`
		if c.MayAdd {
			statement = `INSERT INTO memberships VALUES ($1, $2, $3) ON CONFLICT (tenant_id, user_id) DO UPDATE SET role = $3`
		}
		if err := exec(ctx, tx, statement, c.Tenant, c.User, c.Role); err != nil {
			return Member{}, err
		}
		return getMember(ctx, tx, c.Tenant, c.User)
	})
}

// Remove ends a membership, unless it is the last admin's.
func (m Members) Remove(ctx context.Context, tenant, user uuid.UUID) error {
	return m.db.transact(ctx, func(tx *transaction) error {
		if err := lockMembership(ctx, tx, tenant, user, ""); err != nil {
			return err
		}
		return change(ctx, tx, `DELETE FROM memberships WHERE tenant_id = $1 AND user_id = $2`, tenant, user)
	})
}

// lockMembership locks the tenant, and refuses to take the role of admin from its last one. An empty role
// means removal. It also revokes the invitations that could undo the change: the one to the user,
// and unless they stay an admin those that they sent, which may have gone to another address of theirs.
func lockMembership(ctx context.Context, tx *transaction, tenant, user uuid.UUID, role Role) error {
	account, err := lockAccount(ctx, tx, user)
	if err != nil {
		return err
	}
	if _, err := lockTenant(ctx, tx, tenant); err != nil {
		return err
	}
	err = exec(ctx, tx, revokeInvitations+`AND tenant_id = $1 AND email_key = $2`, tenant, account.EmailKey)
	if err != nil || role == RoleAdmin {
		return err
	}
	if err := exec(ctx, tx, revokeInvitations+`AND tenant_id = $1 AND inviter_id = $2`, tenant, user); err != nil {
		return err
	}
	last, err := scalar[bool](ctx, tx, `
		SELECT coalesce(bool_and(user_id = $2), false) FROM memberships WHERE tenant_id = $1 AND role = 'admin'`, tenant, user)
	if last {
		return ErrLastAdmin
	}
	return err
}

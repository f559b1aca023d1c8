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
		place, err := lockPlace(ctx, tx, c.Tenant, c.User)
		if err != nil {
			return Member{}, err
		}
		if place.role == noRole && !c.MayAdd {
			return Member{}, ErrNotFound
		}
		if err := place.assign(ctx, tx, c.Role); err != nil {
			return Member{}, err
		}
		return getMember(ctx, tx, c.Tenant, c.User)
	})
}

// Remove ends a membership, unless it is the last admin's.
func (m Members) Remove(ctx context.Context, tenant, user uuid.UUID) error {
	return m.db.transact(ctx, func(tx *transaction) error {
		place, err := lockPlace(ctx, tx, tenant, user)
		if err != nil {
			return err
		}
		if place.role == noRole {
			return ErrNotFound
		}
		return place.assign(ctx, tx, noRole)
	})
}

const noRole Role = ""

// place is a user's standing in a tenant, whether or not they are a member.
type place struct {
	app, tenant, user uuid.UUID
	role              Role
}

func findPlace(ctx context.Context, tx *transaction, app, tenant, user uuid.UUID) (place, error) {
	role, err := scalar[Role](ctx, tx, `SELECT role FROM memberships WHERE tenant_id = $1 AND user_id = $2`, tenant, user)
	return place{app, tenant, user, role}, missingAs(err, nil)
}

// lockPlace prepares a direct change to a membership. It revokes the user's open invitation, which could undo that change.
func lockPlace(ctx context.Context, tx *transaction, tenant, user uuid.UUID) (place, error) {
	account, err := lockAccount(ctx, tx, user)
	if err != nil {
		return place{}, err
	}
	if _, err := lockTenant(ctx, tx, tenant); err != nil {
		return place{}, err
	}
	if err := revokeInvitations(ctx, tx, `tenant_id = $1 AND email_key = $2`, tenant, account.EmailKey); err != nil {
		return place{}, err
	}
	return findPlace(ctx, tx, account.AppUUID, tenant, user)
}

// assign gives the user a role in the locked tenant, or removes them for noRole.
func (p place) assign(ctx context.Context, tx *transaction, role Role) error {
	if role == p.role {
		return nil
	}
	if losesRights := p.role != noRole && role != RoleAdmin; losesRights {
		if err := p.stepDown(ctx, tx); err != nil {
			return err
		}
	}
	data := EventData{AppUUID: p.app, UserUUID: &p.user, TenantUUID: &p.tenant, Role: role}
	switch {
	case role == noRole:
		tx.emit(MemberRemoved, data)
		return exec(ctx, tx, `DELETE FROM memberships WHERE tenant_id = $1 AND user_id = $2`, p.tenant, p.user)
	case p.role == noRole:
		tx.emit(MemberAdded, data)
	default:
		tx.emit(MemberUpdated, data)
	}
	return exec(ctx, tx, `INSERT INTO memberships VALUES ($1, $2, $3) ON CONFLICT (tenant_id, user_id) DO UPDATE SET role = $3`, p.tenant, p.user, role)
}

// stepDown refuses the tenant's last admin. It revokes the invitations that the user has sent,
// because one of them may have gone to another address of theirs.
func (p place) stepDown(ctx context.Context, tx *transaction) error {
	last, err := scalar[bool](ctx, tx, `
		SELECT coalesce(bool_and(user_id = $2), false) FROM memberships WHERE tenant_id = $1 AND role = 'admin'`, p.tenant, p.user)
	switch {
	case err != nil:
		return err
	case last:
		return ErrLastAdmin
	}
	return revokeInvitations(ctx, tx, `tenant_id = $1 AND inviter_id = $2`, p.tenant, p.user)
}

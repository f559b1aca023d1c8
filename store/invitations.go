package store

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/secret"
)

// Invitations holds the offers to join a tenant.
type Invitations struct{ db *database }

// InvitationStatus is where an invitation stands.
type InvitationStatus string

// The states of an invitation.
const (
	InvitationPending  InvitationStatus = "pending"
	InvitationAccepted InvitationStatus = "accepted"
	InvitationRevoked  InvitationStatus = "revoked"
	InvitationExpired  InvitationStatus = "expired"
)

// Invitation offers one address a role in one tenant.
type Invitation struct {
	UUID       uuid.UUID        `json:"uuid"`
	AppUUID    uuid.UUID        `json:"appUuid"`
	TenantUUID uuid.UUID        `json:"tenantUuid"`
	TenantName string           `json:"tenantName"`
	Email      string           `json:"email"`
	Role       Role             `json:"role"`
	Language   string           `json:"language"`
	Status     InvitationStatus `json:"status"`
	ExpiresAt  Time             `json:"expiresAt"`
	CreatedAt  Time             `json:"createdAt"`
	UpdatedAt  Time             `json:"updatedAt"`

	EmailKey       string `json:"-"`
	TenantDisabled bool   `json:"-"`

	InviterUUID *uuid.UUID `json:"inviterUuid"`
	InviterName *string    `json:"inviterName"` // their address, if they have given no name
	DeclinedAt  *Time      `json:"declinedAt"`
}

const (
	invitationStatus  = `CASE WHEN i.status = 'pending' AND i.expires_at <= now() THEN 'expired' ELSE i.status END`
	invitationColumns = `i.id, i.app_id, i.tenant_id, t.name, i.email, i.role, i.locale, ` + invitationStatus + `,
		i.expires_at, i.created_at, i.updated_at, i.email_key, t.disabled, i.inviter_id, (SELECT ` + displayName + ` FROM users u WHERE id = i.inviter_id), i.declined_at`
	invitationTables = `invitations i JOIN tenants t ON t.id = i.tenant_id`
	selectInvitation = `SELECT ` + invitationColumns + ` FROM ` + invitationTables + ` `
)

// Inviter returns InviterName, or "" if the app has invited in nobody's name.
func (i Invitation) Inviter() string { return *cmp.Or(i.InviterName, new("")) }

func (i Invitation) eventData(invitee *uuid.UUID) EventData {
	return EventData{AppUUID: i.AppUUID, UserUUID: invitee, TenantUUID: &i.TenantUUID, InvitationUUID: &i.UUID, Role: i.Role}
}

// Usable returns why the invitation cannot be accepted, or nil.
func (i Invitation) Usable() error {
	switch {
	case i.TenantDisabled || i.Status == InvitationRevoked:
		return ErrInvitationNotFound
	case i.Status == InvitationExpired:
		return ErrInvitationExpired
	case i.Status == InvitationAccepted:
		return ErrInvitationUsed
	}
	return nil
}

func getInvitation(ctx context.Context, q querier, id uuid.UUID) (Invitation, error) {
	return one[Invitation](ctx, q, selectInvitation+`WHERE i.id = $1`, id)
}

// InvitationFilter narrows a tenant's invitations. An empty Status does not filter.
type InvitationFilter struct {
	Tenant uuid.UUID
	Status InvitationStatus
}

// List returns invitations, oldest first.
func (v Invitations) List(ctx context.Context, filter InvitationFilter, page Page) (List[Invitation], error) {
	invitations := from(invitationTables).where("i.tenant_id = ?", filter.Tenant)
	whereSet(invitations, invitationStatus+" = ?", filter.Status)
	return paged[Invitation](ctx, v.db.pool, invitations, invitationColumns, "i.id", page)
}

// ToUser returns the invitations that a user can accept, oldest first. An unconfirmed address has none.
func (v Invitations) ToUser(ctx context.Context, user Account, page Page) (List[Invitation], error) {
	open := from(invitationTables).where("i.email_key = ?", user.EmailKey).where("i.app_id"+is+"?", user.AppUUID).
		where("i.status = 'pending' AND i.expires_at > now() AND NOT t.disabled AND ?", user.Verified)
	return paged[Invitation](ctx, v.db.pool, open, invitationColumns, "i.id", page)
}

// OneToUser returns an invitation to a user's confirmed address, in any state.
func (v Invitations) OneToUser(ctx context.Context, user Account, id uuid.UUID) (Invitation, error) {
	return findByAddress[Invitation](ctx, v.db, user.EmailKey,
		selectInvitation+`WHERE i.id = $1 AND i.app_id = $2 AND i.email_key = $3 AND $4`, id, user.AppUUID, user.EmailKey, user.Verified)
}

// Revoke withdraws an invitation that has not been accepted.
func (v Invitations) Revoke(ctx context.Context, tenant, id uuid.UUID) (Invitation, error) {
	return inTransaction(ctx, v.db, func(tx *transaction) (Invitation, error) {
		if err := revokeInvitations(ctx, tx, `id = $2 AND tenant_id = $1`, tenant, id); err != nil {
			return Invitation{}, err
		}
		invitation, err := one[Invitation](ctx, tx, selectInvitation+`WHERE i.id = $2 AND i.tenant_id = $1`, tenant, id)
		if invitation.Status == InvitationAccepted {
			return Invitation{}, ErrInvitationUsed
		}
		return invitation, err
	})
}

// revokeInvitations ends the open invitations that meet the condition.
func revokeInvitations(ctx context.Context, tx *transaction, condition string, args ...any) error {
	type ended struct {
		ID, App, Tenant uuid.UUID
		Role            Role
	}
	revoked, err := all[ended](ctx, tx, `
		UPDATE invitations SET status = 'revoked', updated_at = now() WHERE status = 'pending' AND `+condition+`
		RETURNING id, app_id, tenant_id, role`, args...)
	for _, i := range revoked {
		tx.emit(InvitationWasRevoked, Invitation{UUID: i.ID, AppUUID: i.App, TenantUUID: i.Tenant, Role: i.Role}.eventData(nil))
	}
	return err
}

// ByAddress returns a tenant's open or expired invitation to an address, or ErrInvitationNotFound.
func (v Invitations) ByAddress(ctx context.Context, app, tenant uuid.UUID, emailKey string) (Invitation, error) {
	invitation, err := findByAddress[Invitation](ctx, v.db, emailKey,
		selectInvitation+`WHERE i.app_id = $1 AND i.tenant_id`+is+`$2 AND i.email_key = $3 AND i.status = 'pending'`, app, tenant, emailKey)
	return invitation, missingAs(err, ErrInvitationNotFound)
}

// ByToken returns the invitation of a mailed link, in any state, or ErrInvitationNotFound.
func (v Invitations) ByToken(ctx context.Context, token string) (Invitation, error) {
	invitation, err := findByAddress[Invitation](ctx, v.db, "",
		selectInvitation+`JOIN invitation_links l ON l.invitation_id = i.id WHERE l.token_hash = $1`, secret.Digest(token))
	return invitation, missingAs(err, ErrInvitationNotFound)
}

// IssueLink returns the invitation that a job is to mail and the link's token,
// or an ObsoleteError.
func (v Invitations) IssueLink(ctx context.Context, job Job) (Invitation, string, error) {
	token := v.db.keyring.LinkToken(job.UUID)
	invitation, err := commitOne[Invitation](ctx, v.db, `
		WITH link AS (INSERT INTO invitation_links SELECT $2, id FROM invitations WHERE id = $1 FOR KEY SHARE ON CONFLICT DO NOTHING)
		`+selectInvitation+`WHERE i.id = $1`, job.Subject, secret.Digest(token))
	if err != nil {
		return Invitation{}, "", missingAs(err, errTenantDeleted)
	}
	return invitation, token, invitation.obsolete()
}

const errTenantDeleted = ObsoleteError("the tenant was deleted")

// obsolete is like Usable, but returns the ObsoleteError that cancels a job.
func (i Invitation) obsolete() error {
	switch {
	case i.Status == InvitationAccepted:
		return ObsoleteError("the invitation was already accepted")
	case i.DeclinedAt != nil:
		return ObsoleteError("the invitation was declined")
	case i.Status == InvitationRevoked:
		return ObsoleteError("the invitation was revoked")
	case i.TenantDisabled:
		return ObsoleteError("the tenant is disabled")
	case i.Status == InvitationExpired:
		return ObsoleteError("the invitation expired")
	}
	return nil
}

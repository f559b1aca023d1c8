package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/tasks"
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
}

const (
	invitationStatus  = `CASE WHEN i.status = 'pending' AND i.expires_at <= now() THEN 'expired' ELSE i.status END`
	invitationColumns = `i.id, i.app_id, i.tenant_id, t.name, i.email, i.role, i.locale, ` + invitationStatus + `,
		i.expires_at, i.created_at, i.updated_at, i.email_key, t.disabled`
	invitationTables = `invitations i JOIN tenants t ON t.id = i.tenant_id`
	selectInvitation = `SELECT ` + invitationColumns + ` FROM ` + invitationTables + ` `
	// revokeInvitations ends the open invitations that meet the conditions which follow it.
	revokeInvitations = `UPDATE invitations SET status = 'revoked', updated_at = now() WHERE status = 'pending' `
)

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

// Invite is a checked request to invite someone.
type Invite struct {
	App, Tenant uuid.UUID
	Email       account.Email
	// If Role or Locale is empty, a renewed invitation keeps its own. A new one gets RoleUser and DefaultLocale.
	Role        Role
	Locale      string
	Lifetime    time.Duration
	WithoutMail bool

	DefaultLocale string
	// Inviter is the tenant's admin who invites, or nil for the app. The invitation ends when they stop being one.
	// A renewal that names no role does not vouch for a new admin, so that invitation keeps its inviter.
	Inviter *uuid.UUID
}

// Invite opens an invitation, or renews the open or expired one, and mails it.
// After a revoked or accepted invitation it opens a new one, so that the old one's links stay invalid.
func (v Invitations) Invite(ctx context.Context, invite Invite) (Invitation, error) {
	return inTransaction(ctx, v.db, func(tx *transaction) (Invitation, error) {
		if err := invite.lockAndCheck(ctx, tx); err != nil {
			return Invitation{}, err
		}
		id, err := scalar[uuid.UUID](ctx, tx, `
			INSERT INTO invitations (id, app_id, tenant_id, email, email_key, role, locale, expires_at, inviter_id)
			SELECT $1, $2, $3, $4, $5, coalesce(nullif($6, ''), 'user'), coalesce(nullif($7, ''), $8), now() + $9::interval, $10
			WHERE NOT EXISTS (SELECT FROM memberships WHERE tenant_id = $3 AND user_id = (SELECT id FROM users WHERE email_key = $5 AND app_id`+is+`$2))
			ON CONFLICT (tenant_id, email_key) WHERE status = 'pending'
			DO UPDATE SET email = $4, role = coalesce(nullif($6, ''), invitations.role), locale = coalesce(nullif($7, ''), invitations.locale),
				inviter_id = CASE WHEN $6 = '' AND invitations.role = 'admin' THEN coalesce(invitations.inviter_id, $10) ELSE $10 END,
				expires_at = excluded.expires_at, updated_at = now()
			RETURNING id`,
			account.NewID(), invite.App, invite.Tenant, invite.Email.Typed, invite.Email.Key,
			invite.Role, invite.Locale, invite.DefaultLocale, invite.Lifetime, invite.Inviter)
		if err != nil {
			return Invitation{}, missingAs(err, problem.New("already_member", "This person is already a member.").On("email"))
		}
		if !invite.WithoutMail {
			tx.addJob(newJob{kind: tasks.InvitationMail, app: invite.App, subject: &id, recipientKey: &invite.Email.Key})
		}
		return getInvitation(ctx, tx, id)
	})
}

// lockAndCheck makes an inviter's removal or disabling wait for this invitation, so that it ends this one too.
// If that came first, the inviter is refused.
func (invite Invite) lockAndCheck(ctx context.Context, tx *transaction) error {
	if invite.Inviter != nil {
		if err := exec(ctx, tx, `SELECT FROM users WHERE id = $1 FOR SHARE`, invite.Inviter); err != nil {
			return err
		}
	}
	tenant, err := one[Tenant](ctx, tx, `SELECT `+tenantColumns+` FROM tenants WHERE id = $2 AND app_id = $1 FOR SHARE`, invite.App, invite.Tenant)
	switch {
	case err != nil:
		return err
	case tenant.IsDisabled:
		return problem.New("tenant_disabled", "This tenant is disabled.")
	case invite.Inviter == nil:
		return nil
	}
	err = change(ctx, tx, `SELECT FROM `+memberTables+` WHERE m.tenant_id = $1 AND m.user_id = $2 AND m.role = 'admin' AND NOT u.disabled`, invite.Tenant, invite.Inviter)
	return missingAs(err, problem.New("admin_required", "Only an admin of this tenant may do this."))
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

// Revoke withdraws an invitation that has not been accepted.
func (v Invitations) Revoke(ctx context.Context, tenant, id uuid.UUID) (Invitation, error) {
	err := exec(ctx, v.db.pool, revokeInvitations+`AND id = $2 AND tenant_id = $1`, tenant, id)
	if err != nil {
		return Invitation{}, err
	}
	invitation, err := one[Invitation](ctx, v.db.pool, selectInvitation+`WHERE i.id = $2 AND i.tenant_id = $1`, tenant, id)
	if invitation.Status == InvitationAccepted {
		return Invitation{}, ErrInvitationUsed
	}
	return invitation, err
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
	case i.Status == InvitationRevoked:
		return ObsoleteError("the invitation was revoked")
	case i.TenantDisabled:
		return ObsoleteError("the tenant is disabled")
	case i.Status == InvitationExpired:
		return ObsoleteError("the invitation expired")
	}
	return nil
}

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
	// ByApp is set if the app invites in the Inviter's name, who then need not be an admin.
	ByApp bool
	// Token, if set, becomes a link to the invitation, for an app that sends it itself.
	Token string
	// OnlyFirst refuses with ErrInvitedBefore if the address has ever been invited to the tenant.
	OnlyFirst bool
}

// Invite opens an invitation, or renews the open or expired one, and mails it.
// After a revoked or accepted invitation it opens a new one, so that the old one's links stay invalid.
func (v Invitations) Invite(ctx context.Context, invite Invite) (Invitation, error) {
	return inTransaction(ctx, v.db, func(tx *transaction) (Invitation, error) {
		if err := invite.lockAndCheck(ctx, tx); err != nil {
			return Invitation{}, err
		}
		if invite.OnlyFirst { // two imports of one file take turns
			if err := exec(ctx, tx, `SELECT pg_advisory_xact_lock(hashtextextended($1, 0))`, "gangway invite "+invite.Tenant.String()+invite.Email.Key); err != nil {
				return Invitation{}, err
			}
			if err := invite.checkFirst(ctx, tx); err != nil {
				return Invitation{}, err
			}
		}
		newID := account.NewID()
		id, err := scalar[uuid.UUID](ctx, tx, `
			INSERT INTO invitations (id, app_id, tenant_id, email, email_key, role, locale, expires_at, inviter_id)
			SELECT $1, $2, $3, $4, $5, coalesce(nullif($6, ''), 'user'), coalesce(nullif($7, ''), $8), now() + $9::interval, $10
			WHERE NOT EXISTS (SELECT FROM memberships WHERE tenant_id = $3 AND user_id = (SELECT id FROM users WHERE email_key = $5 AND app_id`+is+`$2))
			ON CONFLICT (tenant_id, email_key) WHERE status = 'pending'
			DO UPDATE SET email = $4, role = coalesce(nullif($6, ''), invitations.role), locale = coalesce(nullif($7, ''), invitations.locale),
				inviter_id = CASE WHEN $6 = '' AND invitations.role = 'admin' THEN coalesce(invitations.inviter_id, $10) ELSE $10 END,
				expires_at = excluded.expires_at, updated_at = now()
			RETURNING id`,
			newID, invite.App, invite.Tenant, invite.Email.Typed, invite.Email.Key,
			invite.Role, invite.Locale, invite.DefaultLocale, invite.Lifetime, invite.Inviter)
		if err != nil {
			return Invitation{}, missingAs(err, ErrAlreadyMember)
		}
		if !invite.WithoutMail {
			tx.addJob(newJob{kind: tasks.InvitationMail, app: invite.App, subject: &id, recipientKey: &invite.Email.Key})
		}
		if invite.Token != "" {
			tx.batch.Queue(`INSERT INTO invitation_links VALUES ($1, $2)`, secret.Digest(invite.Token), id)
		}
		invitation, err := getInvitation(ctx, tx, id)
		if id == newID {
			tx.emit(InvitationWasCreated, invitation.eventData(nil))
		} else {
			tx.emit(InvitationWasRenewed, invitation.eventData(nil))
		}
		return invitation, err
	})
}

// Rehearse returns the refusal that Invite would give an invitation with OnlyFirst, and writes nothing.
func (v Invitations) Rehearse(ctx context.Context, invite Invite) error {
	return invite.checkFirst(ctx, v.db.pool)
}

func (invite Invite) checkFirst(ctx context.Context, q querier) error {
	known, err := one[struct{ Member, Invited bool }](ctx, q, `
		SELECT EXISTS (SELECT FROM memberships WHERE tenant_id = $2 AND user_id = (SELECT id FROM users WHERE email_key = $3 AND app_id`+is+`$1)),
			EXISTS (SELECT FROM invitations WHERE email_key = $3 AND tenant_id`+is+`$2)`, invite.App, invite.Tenant, invite.Email.Key)
	switch {
	case known.Member:
		return ErrAlreadyMember
	case known.Invited:
		return ErrInvitedBefore
	}
	return err
}

// lockAndCheck makes an inviter's removal or disabling wait for this invitation, so that it ends this one too.
// If that came first, the inviter is refused.
func (invite Invite) lockAndCheck(ctx context.Context, tx *transaction) error {
	if invite.Inviter != nil {
		err := change(ctx, tx, `SELECT FROM users WHERE id = $1 AND app_id = $2 AND NOT disabled FOR SHARE`, invite.Inviter, invite.App)
		if err != nil && invite.ByApp {
			return missingAs(err, problem.New("user_not_found", "This app has no such user, or has disabled them.").On("inviterUuid"))
		} else if err != nil {
			return missingAs(err, errNoAdmin)
		}
	}
	tenant, err := one[Tenant](ctx, tx, `SELECT `+tenantColumns+` FROM tenants WHERE id = $2 AND app_id = $1 FOR SHARE`, invite.App, invite.Tenant)
	switch {
	case err != nil:
		return err
	case tenant.IsDisabled:
		return problem.New("tenant_disabled", "This tenant is disabled.")
	case invite.Inviter == nil || invite.ByApp:
		return nil
	}
	err = change(ctx, tx, `SELECT FROM memberships WHERE tenant_id = $1 AND user_id = $2 AND role = 'admin'`, invite.Tenant, invite.Inviter)
	return missingAs(err, errNoAdmin)
}

var errNoAdmin = problem.New("admin_required", "Only an admin of this tenant may do this.")

// The reasons why someone needs no invitation.
var (
	ErrAlreadyMember = problem.New("already_member", "This person is already a member.").On("email")
	ErrInvitedBefore = problem.New("invited_before", "This address has been invited before.").On("email")
)

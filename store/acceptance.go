package store

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
)

// Accept makes the invited address's confirmed user a member. A repeat succeeds
// while they are a member. Once they have been removed, it returns ErrInvitationUsed.
func (v Invitations) Accept(ctx context.Context, invitation Invitation) (Invitation, error) {
	errSignUpFirst := problem.New("sign_up_required", "This address has no confirmed account. Sign up with the invitationToken.")
	return inTransaction(ctx, v.db, func(tx *transaction) (Invitation, error) {
		account, err := lockAccountByEmail(ctx, tx, invitation.AppUUID, invitation.EmailKey)
		if err != nil && !errors.Is(err, ErrNotFound) {
			return Invitation{}, err
		}
		current, err := lockInvitation(ctx, tx, invitation.UUID)
		if err != nil {
			return Invitation{}, missingAs(err, ErrInvitationNotFound)
		}
		if current.Status == InvitationAccepted {
			_, err := getMember(ctx, tx, current.TenantUUID, account.UUID)
			return current, missingAs(err, ErrInvitationUsed)
		}
		switch err := current.Usable(); {
		case err != nil:
			return Invitation{}, err
		case !account.Verified:
			return Invitation{}, errSignUpFirst
		case account.Disabled:
			return Invitation{}, ErrUserDisabled
		}
		if err := admit(ctx, tx, current, account.UUID); err != nil {
			return Invitation{}, err
		}
		return getInvitation(ctx, tx, current.UUID)
	})
}

// AcceptForJob checks the invitation again, adds the membership and finishes
// the job, all in one transaction. If the invitation no longer holds, it returns an ObsoleteError.
func (v Invitations) AcceptForJob(ctx context.Context, job Job) error {
	return v.db.finishWith(ctx, job, func(tx *transaction, account Account) error {
		invitation, err := lockInvitation(ctx, tx, *job.Subject)
		if err != nil {
			return missingAs(err, errTenantDeleted)
		}
		if invitation.address().rightKey() != account.address().rightKey() {
			return ObsoleteError("the invitation is for another address") // an older release took the two for one
		}
		if invitation.Status == InvitationExpired {
			// A late mail or a late worker must not cost the user the invitation. They are in time if they
			// proved the address before the invitation expired, or before their first confirmation link did.
			inTime, err := scalar[bool](ctx, tx, `
				SELECT verified_at <= $2 OR NOT EXISTS (SELECT FROM links WHERE user_id = u.id AND keep AND expires_at < u.verified_at)
				FROM users u WHERE id = $1`, account.UUID, invitation.ExpiresAt.Time)
			if err != nil {
				return err
			}
			if inTime {
				invitation.Status = InvitationPending
			}
		}
		if err := invitation.obsolete(); err != nil {
			return err
		}
		return admit(ctx, tx, invitation, account.UUID)
	})
}

func lockInvitation(ctx context.Context, tx *transaction, id uuid.UUID) (Invitation, error) {
	if err := exec(ctx, tx, `SELECT FROM tenants WHERE id = (SELECT tenant_id FROM invitations WHERE id = $1) FOR NO KEY UPDATE`, id); err != nil {
		return Invitation{}, err
	}
	return one[Invitation](ctx, tx, selectInvitation+`WHERE i.id = $1 FOR NO KEY UPDATE OF i`, id)
}

// admit adds the membership. Someone who has become a member in another way meanwhile may be promoted, but is never demoted.
func admit(ctx context.Context, tx *transaction, invitation Invitation, user uuid.UUID) error {
	tx.emit(InvitationWasAccepted, EventData{
		AppUUID: invitation.AppUUID, UserUUID: &user,
		TenantUUID: &invitation.TenantUUID, InvitationUUID: &invitation.UUID, Role: invitation.Role,
	})
	return exec(ctx, tx, `
		WITH accepted AS (UPDATE invitations SET status = 'accepted', updated_at = now() WHERE id = $4)
		INSERT INTO memberships VALUES ($1, $2, $3)
		ON CONFLICT (tenant_id, user_id) DO UPDATE SET role = $3 WHERE $3 = 'admin'`,
		invitation.TenantUUID, user, invitation.Role, invitation.UUID)
}

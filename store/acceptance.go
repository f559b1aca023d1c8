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
		return acceptAfterProof(ctx, tx, account, *job.Subject)
	})
}

// acceptAfterProof admits a user to the invitation that they signed up to.
func acceptAfterProof(ctx context.Context, tx *transaction, account Account, id uuid.UUID) error {
	invitation, err := lockInvitation(ctx, tx, id)
	if err != nil {
		return missingAs(err, errTenantDeleted)
	}
	if invitation.Status != InvitationAccepted && invitation.address().rightKey() != account.address().rightKey() {
		return ObsoleteError("the invitation is for another address")
	}
	if invitation.Status == InvitationExpired {
		// A late mail or a late worker must not cost the user the invitation. They are in time if they
		// proved the address before the invitation expired, or before their first confirmation link did.
		inTime, err := scalar[bool](ctx, tx, `
			SELECT coalesce(verified_at <= $2, false) OR NOT EXISTS (SELECT FROM links WHERE user_id = u.id AND keep AND expires_at < u.verified_at)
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
}

// Decline ends an open invitation on behalf of its invitee. A repeat succeeds.
func (v Invitations) Decline(ctx context.Context, invitation Invitation) (Invitation, error) {
	return inTransaction(ctx, v.db, func(tx *transaction) (Invitation, error) {
		current, err := lockInvitation(ctx, tx, invitation.UUID)
		if err != nil || current.DeclinedAt != nil {
			return current, missingAs(err, ErrInvitationNotFound)
		}
		if err := current.Usable(); err != nil {
			return Invitation{}, err
		}
		invitee, err := scalar[*uuid.UUID](ctx, tx, `
			UPDATE invitations i SET status = 'revoked', declined_at = now(), updated_at = now() WHERE id = $1
			RETURNING (SELECT id FROM users WHERE email_key = i.email_key AND app_id`+is+`i.app_id AND verified_at IS NOT NULL)`, current.UUID)
		if err != nil {
			return Invitation{}, err
		}
		tx.emit(InvitationWasDeclined, current.eventData(invitee))
		return getInvitation(ctx, tx, current.UUID)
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
	tx.emit(InvitationWasAccepted, invitation.eventData(&user))
	if err := exec(ctx, tx, `UPDATE invitations SET status = 'accepted', updated_at = now() WHERE id = $1`, invitation.UUID); err != nil {
		return err
	}
	place, err := findPlace(ctx, tx, invitation.AppUUID, invitation.TenantUUID, user)
	if err != nil || place.role == RoleAdmin {
		return err
	}
	return place.assign(ctx, tx, invitation.Role)
}

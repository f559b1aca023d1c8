package onboarding

import (
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (s *SignUp) checkInvitation(ctx context.Context, req *Request, in SignUpInput, record *store.SignUp) (err error) {
	var invitation store.Invitation
	field, byToken := "invitationTenantUuid", in.InvitationToken != ""
	if byToken {
		field = "invitationToken"
		invitation, err = s.store.Invitations.ByToken(ctx, in.InvitationToken)
	} else {
		invitation, err = s.store.Invitations.ByAddress(ctx, req.App.UUID, *in.InvitingTenant, in.Email.Key)
	}
	if err == nil {
		err = in.checkFit(req.App.UUID, invitation)
	}
	if err == nil {
		record.Invitation, record.Proven = &invitation.UUID, byToken
	} else if problem.In(err) != nil {
		req.Problems.Add(field, err)
		return nil
	}
	return err
}

// checkFit treats someone else's invitation like one that does not exist.
func (in SignUpInput) checkFit(app uuid.UUID, invitation store.Invitation) error {
	forThisPerson := invitation.AppUUID == app && invitation.EmailKey == in.Email.Key
	toNamedTenant := in.InvitingTenant == nil || *in.InvitingTenant == invitation.TenantUUID
	if !forThisPerson || !toNamedTenant || invitation.Status == store.InvitationAccepted {
		return store.ErrInvitationNotFound
	}
	return invitation.Usable()
}

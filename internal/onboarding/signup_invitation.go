package onboarding

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (in SignUpInput) namesInvitation() bool {
	return in.InvitingTenant != nil || in.InvitationToken != ""
}

// checkInvitation enters the input's invitation in the record, or adds a problem to the request.
func (s *SignUp) checkInvitation(ctx context.Context, req *Request, in SignUpInput, record *store.SignUp) (err error) {
	var invitation store.Invitation
	field, byToken := "invitationTenantUuid", in.InvitationToken != ""
	if byToken {
		field = "invitationToken"
		invitation, err = s.store.Invitations.ByToken(ctx, in.InvitationToken)
	} else {
		invitation, err = s.store.Invitations.ByAddress(ctx, req.App.UUID, *in.InvitingTenant, in.Email.Key)
	}
	switch {
	case errors.Is(err, store.ErrInvitationNotFound) && in.InvitingTenant == nil:
		err = s.checkAdmission(ctx, req, in, record)
	case err == nil:
		if err = in.checkFit(req.App.UUID, invitation); err == nil {
			record.Invitation, record.Proven = &invitation.UUID, byToken
		}
	}
	if problem.In(err) == nil {
		return err
	}
	req.Problems.Add(field, err)
	return nil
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

// checkAdmission takes the token of an approval from the waitlist. It comes in the same field, so that an app's page can serve both.
func (s *SignUp) checkAdmission(ctx context.Context, req *Request, in SignUpInput, record *store.SignUp) error {
	admission, err := s.store.Waitlist.Admission(ctx, in.InvitationToken)
	if err != nil && !errors.Is(err, store.ErrLinkUnknown) {
		return err
	}
	if admission.AppUUID != req.App.UUID || admission.EmailKey != in.Email.Key {
		return store.ErrInvitationNotFound
	}
	if err := admit(record, admission); !errors.Is(err, store.ErrLinkExpired) {
		return err
	}
	return problem.New(store.ErrInvitationExpired.Reason, "The link has expired. While the app has a waitlist, joining it again mails a new one.")
}

// runByLink is the sign-up on the page of a mailed link, which has proven the address. enter adds the link's part to the record.
func (s *SignUp) runByLink(ctx context.Context, req *Request, in SignUpInput, enter func(*store.SignUp) error) error {
	hasher, leave, err := s.hashes.enter()
	if err != nil {
		return err
	}
	defer leave()
	if err := s.limits.countClient(ctx, req, linksPerClient); err != nil {
		return err
	}
	record := s.checkForm(ctx, req, in)
	if err := enter(&record); err != nil {
		return err
	}
	if err := req.refusal(); err != nil {
		return err
	}
	_, err = s.register(ctx, hasher, req.App, &record, in.Password.Password)
	return err
}

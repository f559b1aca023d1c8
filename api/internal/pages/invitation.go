package pages

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

func (s *Site) invitationPage(c *web.Call) error {
	offer, err := s.uses.Invitations.Open(c.Ctx, c.Caller, c.PathToken("token"))
	p := s.newPage(c, offer.Language)
	p.values.Email, p.values.Tenant, p.values.Role = offer.Email, account.OneLine(offer.TenantName), p.say("role."+string(offer.Role))
	p.values.Inviter, p.leadsToApp = offer.Inviter(), p.usesHostedSignIn()
	if c.IsWrite() {
		if err = s.answerInvitation(p, offer, err); err == nil {
			return nil
		}
	}
	switch {
	case offer.DeclinedAt != nil:
		return p.show(http.StatusOK, "declined")
	case errors.Is(err, store.ErrInvitationNotFound):
		return p.show(http.StatusNotFound, "invitationUnknown")
	case errors.Is(err, store.ErrInvitationExpired):
		return p.show(http.StatusGone, "invitationExpired")
	case errors.Is(err, store.ErrInvitationUsed):
		return p.show(http.StatusOK, "invitationUsed")
	case errors.Is(err, store.ErrUserDisabled), errors.Is(err, onboarding.ErrAppDisabled):
		return p.show(http.StatusForbidden, "disabled")
	case err != nil && !p.keepFieldProblems(err):
		return err
	}
	return p.askInvitee(offer)
}

func (p *page) askInvitee(offer onboarding.Offer) error {
	var inputs []formField
	if !offer.HasAccount {
		inputs = p.signUpFields()
	}
	accept, decline := p.form("accept", "page.invitation.button", inputs...), p.form("decline", "page.invitation.decline")
	if decline.Look = lookQuiet; p.values.Inviter != "" {
		accept.Intro = p.say("invitation.from")
	}
	// The reader may go to the app first, and come back by its sign-up or sign-in.
	p.journey.invitation = p.PathToken("token")
	p.remember()
	return p.ask("invitation", accept, decline)
}

// answerInvitation does what the pressed button says, and shows that. unusable is the error that opening the offer gave.
func (s *Site) answerInvitation(p *page, offer onboarding.Offer, unusable error) error {
	in, err := p.readForm("accept")
	if err != nil {
		return err
	}
	switch {
	case unusable == nil && p.pressed("decline"):
		if _, err := s.uses.Invitations.Decline(p.Ctx, p.Caller, p.PathToken("token")); err != nil {
			return err
		}
		return p.show(http.StatusOK, "declined")
	case unusable == nil:
		err = s.accept(p, offer, in)
	case errors.Is(unusable, store.ErrInvitationUsed) && !p.pressed("decline"):
		// This may be the second press of a double click. Accepting again succeeds while they are a member.
		_, err = s.uses.Invitations.Accept(p.Ctx, p.Caller, p.PathToken("token"))
	default:
		err = unusable
	}
	if err != nil {
		return err
	}
	return p.finish("joined", account.Email{Typed: offer.Email, Key: offer.EmailKey})
}

func (s *Site) accept(p *page, offer onboarding.Offer, in *fields.Reader) error {
	if !offer.HasAccount {
		input := p.readSignUp(in)
		// After a double click the first press has made the account, which then only has to accept.
		switch err := s.uses.Invitations.SignUp(p.Ctx, p.CallerWith(in), offer, input); {
		case err == nil:
			// Their first token must name the tenant, so they do not wait for the sign-up's job. That job still follows if this fails.
			_, _ = s.uses.Invitations.Accept(p.Ctx, p.Caller, p.PathToken("token"))
			return nil
		case !errors.Is(err, store.ErrTaken):
			return err
		}
	}
	_, err := s.uses.Invitations.Accept(p.Ctx, p.Caller, p.PathToken("token"))
	return err
}

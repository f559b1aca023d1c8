package api

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/store"
)

func (s *server) invitationPage(c *call) error {
	invitation, err := s.store.Invitations.ByToken(c.ctx, c.token("token"))
	if err == nil {
		c.app, err = s.apps.byID(c.ctx, invitation.AppUUID)
	}
	p := s.newPage(c, invitation.Language)
	if err == nil {
		p.values.Email, p.values.Tenant, p.values.Role = invitation.Email, account.OneLine(invitation.TenantName), p.say("role."+string(invitation.Role))
		err = s.offerInvitation(p, invitation)
	}
	switch {
	case errors.Is(err, store.ErrInvitationNotFound):
		return p.show(http.StatusNotFound, "invitationUnknown")
	case errors.Is(err, store.ErrInvitationExpired):
		return p.show(http.StatusGone, "invitationExpired")
	case errors.Is(err, store.ErrInvitationUsed):
		return p.show(http.StatusOK, "invitationUsed")
	case errors.Is(err, store.ErrUserDisabled):
		return p.show(http.StatusForbidden, "disabled")
	}
	return err
}

func (s *server) offerInvitation(p *page, invitation store.Invitation) error {
	if err := invitation.Usable(); err != nil {
		return err
	}
	invitee, err := s.store.Users.Account(p.ctx, invitation.AppUUID, invitation.EmailKey)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if invitee.Disabled || p.app.IsDisabled {
		return store.ErrUserDisabled
	}
	if p.isWrite() {
		if invitee.Verified {
			_, err = s.store.Invitations.Accept(p.ctx, invitation)
		} else {
			err = s.signUpInvitee(p, invitation)
		}
		if err == nil {
			return p.show(http.StatusOK, "joined")
		}
		if errors.Is(err, store.ErrTaken) { // by the first click of a double click
			return s.offerInvitation(p, invitation)
		}
		if !p.mendable(err) {
			return err
		}
	}
	accept := form{Action: "accept", Button: p.say("page.invitation.button")}
	if !invitee.Verified {
		accept.Fields = append(p.newPasswordFields("password"),
			p.consentField("acceptedTermsAndConditions", "terms", p.app.TermsURL),
			p.consentField("acceptedDataPrivacy", "privacy", p.app.PrivacyURL))
	}
	return p.ask("invitation", accept)
}

func (s *server) signUpInvitee(p *page, invitation store.Invitation) error {
	in, err := p.readForm()
	if err != nil {
		return err
	}
	form := signUpForm{SignUp: store.SignUp{
		Email:  account.Email{Typed: invitation.Email, Key: invitation.EmailKey},
		Locale: invitation.Language, Invitation: &invitation.UUID, Proven: true, Consents: readConsents(in, p.settings()),
	}}
	form.password = readNewPassword(in, p.settings(), form.Email)
	if err := in.Err(); err != nil {
		return err
	}
	_, err = s.register(p.call, form)
	return err
}

func (p *page) consentField(name, label string, document *string) formField {
	field := p.field(name, "checkbox", "", label)
	if document != nil {
		field.Link, field.LinkText = *document, p.say("form.read")
	}
	return field
}

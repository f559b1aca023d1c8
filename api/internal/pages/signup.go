package pages

import (
	"cmp"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
)

const actionSignUp = "signUp"

// signUpPage shows its form only to those who may use it. The others get the waitlist's form, or learn that they need an invitation.
func (s *Site) signUpPage(c *web.Call) error {
	p := s.newJourneyPage(c)
	offer, err := p.broughtInvitation()
	if err != nil {
		return err
	}
	p.view.Links = []link{p.otherPage(pathSignIn, "link.hasAccount", "link.signIn")}
	mode, usualAction := c.App().SignUp, actionSignUp
	if offer != nil {
		mode = appconf.SignUpOpen
	} else if mode == appconf.SignUpWaitlist {
		usualAction = actionJoin
	}
	if c.IsWrite() {
		in, err := p.readForm(usualAction)
		if err != nil {
			return err
		}
		if p.pressed(actionJoin) && mode == appconf.SignUpWaitlist {
			return s.waitlistPage(p, in)
		}
		p.sent.Set("action", actionSignUp) // the app may have opened since its waitlist's form was loaded
		if err := s.signUp(p, in, offer); !p.keepProblems(err) {
			return err
		}
	}
	switch mode {
	case appconf.SignUpInvitation:
		return p.ask("inviteOnly")
	case appconf.SignUpWaitlist:
		return s.waitlistPage(p, nil)
	}
	inputs := []formField{p.nameField(), p.emailField("email", "username", "email", cmp.Or(p.values.Email, p.journey.email))}
	return p.ask("signUp", p.form(actionSignUp, "page.signUp.button", append(inputs, p.signUpFields()...)...))
}

func (s *Site) signUp(p *page, in *fields.Reader, offer *onboarding.Offer) error {
	input := p.readSignUp(in)
	input.Email, input.Locale = fields.Required(in, "email", account.ParseEmail), p.language.Tag
	input.HadInvitation = p.journey.invitation != ""
	if offer != nil && offer.EmailKey == input.Email.Key {
		input.InvitationToken = p.journey.invitation
	}
	entry, err := s.uses.Browsers.SignUp(p.Ctx, p.CallerWith(in), input, readCookie(p.Call, sessionCookie))
	if err != nil {
		return err
	}
	return p.enter(entry)
}

// readSignUp reads all that a new user gives beside their address.
func (p *page) readSignUp(in *fields.Reader) onboarding.SignUpInput {
	input := onboarding.SignUpInput{Password: web.ReadNewPassword(in), Consents: web.ReadConsents(in), Referrer: p.journey.referrer()}
	input.Profile.Name = fields.Optional(in, "name", account.Line(200))
	return input
}

func (p *page) nameField() formField {
	name := p.field("name", "text", "name", "nameOptional")
	name.Optional = true
	return name
}

// otherPage links to another page of the journey.
func (p *page) otherPage(path, intro, label string) link {
	other := p.linkTo(p.pathOf(path), label)
	other.Intro = p.say(intro)
	return other
}

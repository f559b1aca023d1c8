package pages

import (
	"cmp"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
)

func (s *Site) signUpPage(c *web.Call) error {
	p := s.newJourneyPage(c)
	offer, err := p.broughtInvitation()
	if err != nil {
		return err
	}
	if c.IsWrite() {
		if err := s.signUp(p, offer); !p.keepProblems(err) {
			return err
		}
	}
	name := p.field("name", "text", "name", "nameOptional")
	name.Optional = true
	inputs := []formField{name, p.emailField("email", "username", "email", cmp.Or(p.values.Email, p.journey.email))}
	p.view.Links = []link{p.otherPage(pathSignIn, "link.hasAccount", "link.signIn")}
	return p.ask("signUp", p.form("signUp", "page.signUp.button", append(inputs, p.signUpFields()...)...))
}

func (s *Site) signUp(p *page, offer *onboarding.Offer) error {
	in, err := p.readForm("signUp")
	if err != nil {
		return err
	}
	input := onboarding.SignUpInput{
		Email: fields.Required(in, "email", account.ParseEmail), Password: web.ReadNewPassword(in), Consents: web.ReadConsents(in),
		Locale: p.language.Tag, Referrer: p.journey.referrer(),
	}
	input.Profile.Name = fields.Optional(in, "name", account.Line(200))
	if offer != nil && offer.EmailKey == input.Email.Key {
		input.InvitationToken = p.journey.invitation
	}
	entry, err := s.uses.Browsers.SignUp(p.Ctx, p.CallerWith(in), input, readCookie(p.Call, sessionCookie))
	if err != nil {
		return err
	}
	return p.enter(entry)
}

// otherPage links to another page of the journey.
func (p *page) otherPage(path, intro, label string) link {
	other := p.linkTo(p.pathOf(path), label)
	other.Intro = p.say(intro)
	return other
}

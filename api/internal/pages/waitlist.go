package pages

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

const actionJoin = "join"

// waitlistPage takes the place of the sign-up page. in is nil unless its button was pressed.
func (s *Site) waitlistPage(p *page, in *fields.Reader) error {
	if in != nil {
		email := fields.Required(in, "email", account.ParseEmail)
		err := s.uses.Waitlist.Join(p.Ctx, p.CallerWith(in), store.Applicant{Email: email, Locale: p.language.Tag, Referrer: p.journey.referrer()})
		if err == nil {
			p.values.Email = email.Typed
			return p.show(http.StatusOK, "waitlisted")
		} else if !p.keepProblems(err) {
			return err
		}
	}
	if notice := p.App().PrivacyURL; notice != nil {
		p.view.Links = append(p.view.Links, p.linkTo(*notice, "link.privacy"))
	}
	return p.ask("waitlist", p.form(actionJoin, "page.waitlist.button", p.emailField("email", "email", "email", p.journey.email)))
}

// admissionPage is where the link to an approved address leads.
func (s *Site) admissionPage(c *web.Call) error {
	admission, err := s.uses.Waitlist.Open(c.Ctx, c.Caller, c.PathToken("token"))
	p := s.newPage(c, admission.Language)
	if errors.Is(err, store.ErrLinkUnknown) {
		return p.show(http.StatusNotFound, "admissionUnknown")
	} else if err != nil {
		return err
	}
	p.values.Email, p.leadsToApp = admission.Email, p.usesHostedSignIn()
	address := account.Email{Typed: admission.Email, Key: admission.EmailKey}
	var in *fields.Reader
	if c.IsWrite() {
		if in, err = p.readForm(actionSignUp); err != nil {
			return err
		}
	}
	switch {
	case admission.Status == store.WaitlistSignedUp:
		return p.showHasAccount(address)
	case p.pressed(actionResend):
		if err := s.uses.Waitlist.Replace(c.Ctx, admission); err == nil {
			return p.show(http.StatusOK, "admissionSent")
		} else if !p.keepProblems(err) {
			return err
		}
		return p.ask("expired", p.form(actionResend, "page.resend.button"))
	case admission.Expired:
		return p.show(http.StatusGone, "expired", p.form(actionResend, "page.resend.button"))
	case in != nil:
		input := p.readSignUp(in)
		switch err := s.uses.Waitlist.SignUp(c.Ctx, c.CallerWith(in), admission, input); {
		case err == nil:
			return p.finish("admitted", address)
		case errors.Is(err, store.ErrTaken):
			return p.showHasAccount(address)
		case !p.keepProblems(err):
			return err
		}
	}
	return p.ask("admission", p.form(actionSignUp, "page.signUp.button", append([]formField{p.nameField()}, p.signUpFields()...)...))
}

// showHasAccount also serves the second press of a double click, which is signed in by its password.
func (p *page) showHasAccount(address account.Email) error {
	if p.IsWrite() {
		return p.finish("hasAccount", address)
	}
	return p.show(http.StatusOK, "hasAccount")
}

package pages

import (
	"cmp"
	"errors"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (s *Site) signInPage(c *web.Call) error {
	p := s.newJourneyPage(c)
	offer, err := p.broughtInvitation()
	if err != nil {
		return err
	}
	if c.IsWrite() {
		if err := s.signIn(p); !p.keepProblems(err) {
			return err
		}
	}
	newcomers := "link.signUp"
	if c.App().SignUp == appconf.SignUpWaitlist && offer == nil {
		newcomers = "link.waitlist"
	}
	p.view.Links = []link{p.otherPage(pathForgot, "", "link.forgot"), p.otherPage(pathSignUp, "link.noAccount", newcomers)}
	return p.ask("signIn", p.form("signIn", "page.signIn.button",
		p.emailField("email", "username", "email", cmp.Or(p.journey.email, p.values.Email)), p.field("password", "password", "current-password", "password")))
}

func (s *Site) signIn(p *page) error {
	in, err := p.readForm("signIn")
	if err != nil {
		return err
	}
	email, password := fields.Required(in, "email", account.ParseEmail), in.String("password")
	entry, err := s.uses.Browsers.SignIn(p.Ctx, p.CallerWith(in), email, password, readCookie(p.Call, sessionCookie))
	if errors.Is(err, store.ErrCredentials) {
		reason := "wrong_sign_in" // the page must not say that there is such an account
		if p.Caller.HidesAccounts() {
			reason = "wrong_or_unconfirmed"
		}
		return problem.New(reason, "%s", store.ErrCredentials.Detail).On("password")
	} else if err != nil {
		return err
	}
	return p.enter(entry)
}

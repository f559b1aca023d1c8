package pages

import (
	"net/url"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// verifyPage is where someone who has given their password waits for the confirmation mail.
func (s *Site) verifyPage(c *web.Call) error {
	p := s.newJourneyPage(c)
	user, err := p.ticketHolder()
	if err != nil {
		return err
	}
	if email, isHidden := onboarding.HiddenTicketAddress(p.journey.ticket); isHidden && (user == nil || !user.Verified) {
		return s.hiddenVerifyPage(p, email, user)
	}
	if user == nil {
		return s.leaveVerifyPage(p)
	}
	p.values.Email = user.Email
	if c.IsWrite() {
		if err := s.verify(p, *user); !p.keepProblems(err) {
			return err
		}
	}
	if user.Verified { // by the link, in another browser
		return p.ask("confirmed", p.form("verify", "link.continue"))
	}
	correct := p.form("correct", "page.verify.correctButton", p.emailField("newEmail", "email", "rightEmail", user.Email))
	correct.Summary = p.say("page.verify.correct")
	return p.askForCode(correct)
}

func (p *page) askForCode(more ...form) error {
	if !p.IsWrite() && p.Query("sent") != "" {
		p.view.Notice = p.say("notice.sentAgain")
	}
	code := p.field("code", "text", "one-time-code", "code")
	code.InputMode, code.Focus = "numeric", p.problems == nil
	again := p.form("again", "page.verify.again")
	again.Look = lookQuiet
	p.view.Links = append(p.view.Links, p.otherPage(pathSignIn, "", "link.backToSignIn"))
	return p.ask("verify", append([]form{p.form("verify", "page.verify.button", code), again}, more...)...)
}

// leaveVerifyPage is for a browser without a ticket. It may have signed in since, by the link in another tab.
func (s *Site) leaveVerifyPage(p *page) error {
	browser, err := s.SignedIn(p.Call)
	switch {
	case err != nil:
		return err
	case browser != nil:
		if p.App().AppURL != nil {
			p.journey.next = "" // the other tab has used that request
		}
		return p.SeeOther(p.destination())
	}
	return p.SeeOther(p.pathOf(pathSignIn))
}

func (s *Site) verify(p *page, user onboarding.Holder) error {
	in, err := p.readForm("verify")
	switch {
	case err != nil:
		return err
	case user.Verified:
		return s.admit(p, user)
	case p.pressed("again"):
		err = s.uses.Links.Resend(p.Ctx, p.Caller, user.Account, pathVerify)
	case p.pressed("correct"):
		to := fields.Required(in, "newEmail", account.ParseEmail)
		_, err = s.uses.EmailChanges.CorrectChecked(p.Ctx, p.CallerWith(in), user.Account, to)
	default:
		input := onboarding.CodeInput{Email: addressOf(user.Account), Code: fields.Required(in, "code", account.ParseCode)}
		if _, err := s.uses.Confirmation.ConfirmCode(p.Ctx, p.CallerWith(in), input); err != nil {
			return err
		}
		user.Verified = true
		return s.admit(p, user)
	}
	return p.showSentAgain(err)
}

// showSentAgain loads the page again with a notice, unless there is an error.
func (p *page) showSentAgain(err error) error {
	if err != nil {
		return err
	}
	return p.SeeOther(appconf.WithQuery(p.pathOf(pathVerify), url.Values{"sent": {"1"}}))
}

func (s *Site) admit(p *page, user onboarding.Holder) error {
	cookie, err := s.uses.Browsers.Admit(p.Ctx, p.Caller, user, readCookie(p.Call, sessionCookie))
	if err != nil {
		return err
	}
	return p.enter(onboarding.Entry{User: user.Account, Cookie: cookie})
}

func addressOf(user store.Account) account.Email {
	return account.Email{Typed: user.Email, Key: user.EmailKey}
}

package pages

import (
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// hiddenVerifyPage is verifyPage where accounts are hidden. holder is nil if the address was taken.
// Until the mailbox is proven, the page goes by the address alone, and so is the same for both.
func (s *Site) hiddenVerifyPage(p *page, email account.Email, holder *onboarding.Holder) error {
	p.values.Email = email.Typed
	if p.IsWrite() {
		if err := s.verifyHidden(p, email, holder); !p.keepProblems(err) {
			return err
		}
	}
	// There is no correction here, because a taken address has left no account to correct.
	p.view.Links = []link{p.otherPage(pathSignUp, "page.verify.correct", "link.startAgain")}
	return p.askForCode()
}

func (s *Site) verifyHidden(p *page, email account.Email, holder *onboarding.Holder) error {
	in, err := p.readForm("verify")
	if err != nil {
		return err
	}
	if p.pressed("again") {
		return p.showSentAgain(s.uses.Links.MailTo(p.Ctx, p.Caller, store.Confirm, email, ""))
	}
	input := onboarding.CodeInput{Email: email, Code: fields.Required(in, "code", account.ParseCode), Careful: holder == nil}
	_, err = s.uses.Confirmation.ConfirmCode(p.Ctx, p.CallerWith(in), input)
	switch {
	case problem.In(err).Has("password"): // an earlier sign-up chose the account's password, and the link's page settles that
		return problem.New("use_link", "Use the link in the mail.").On("code")
	case err == nil && holder == nil:
		return p.SeeOther(p.pathOf(pathSignIn))
	case err != nil:
		return err
	}
	holder.Verified = true
	return s.admit(p, *holder)
}

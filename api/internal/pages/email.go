package pages

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// emailPage is where the link to a user's new address leads.
func (s *Site) emailPage(c *web.Call) error {
	change, err := s.uses.EmailChanges.Open(c.Ctx, c.Caller, c.PathToken("token"), false)
	p := s.newPage(c, change.Locale)
	p.values.Email = change.To
	if err == nil {
		err = p.checkOffer(change)
	}
	if err == nil && c.IsWrite() {
		err = s.confirmChange(p)
	}
	switch {
	case err == nil && (c.IsWrite() || change.Used):
		return p.show(http.StatusOK, "emailChanged")
	case err != nil && (errors.Is(err, store.ErrTaken) || !p.keepFieldProblems(err)):
		return p.showRefusedOffer("email", err)
	case !change.Invited && p.problems == nil:
		return p.ask("email", p.form("confirm", "page.email.button"))
	}
	confirm := p.form("confirm", "page.email.button", p.currentPasswordField())
	confirm.Intro, confirm.Username = p.say("page.email.passwordReason"), "" // the account's present address is not this reader's to see
	return p.ask("email", confirm)
}

func (s *Site) confirmChange(p *page) error {
	in, err := p.readForm("confirm")
	if err != nil {
		return err
	}
	input := onboarding.ChangeInput{Token: p.PathToken("token"), CurrentPassword: in.String("currentPassword"), Careful: true}
	return failed(s.uses.EmailChanges.Confirm(p.Ctx, p.CallerWith(in), input))
}

// undoPage is where the notice to a user's old address leads. Once the change is undone, it goes on as a reset page.
func (s *Site) undoPage(c *web.Call) error {
	undo, err := s.uses.EmailChanges.Open(c.Ctx, c.Caller, c.PathToken("token"), true)
	if undo.Used {
		return s.choosePassword(c, "undone")
	}
	p := s.newPage(c, undo.Locale)
	p.values.Email = undo.To
	if err == nil {
		err = p.checkOffer(undo)
	}
	if err == nil && c.IsWrite() {
		err = s.uses.EmailChanges.Undo(c.Ctx, c.Caller, c.PathToken("token"))
	}
	switch {
	case err != nil:
		return p.showRefusedOffer("undo", err)
	case c.IsWrite():
		return s.choosePassword(c, "undone")
	}
	return p.show(http.StatusOK, "undo", p.form("undo", "page.undo.button"))
}

func (p *page) checkOffer(change store.EmailChange) error {
	if err := p.Caller.CheckAppEnabled(); err != nil {
		return err
	}
	return change.Usable()
}

// showRefusedOffer shows the messages page.<name>Dead or page.<name>Taken.
func (p *page) showRefusedOffer(name string, err error) error {
	_, forbidden := errors.AsType[onboarding.ForbiddenError](err)
	switch {
	case errors.Is(err, store.ErrLinkUnknown):
		return p.show(http.StatusNotFound, name+"Dead")
	case errors.Is(err, store.ErrLinkExpired):
		return p.show(http.StatusGone, name+"Dead")
	case errors.Is(err, store.ErrTaken):
		return p.show(http.StatusConflict, name+"Taken")
	case problem.In(err) != nil && !errors.Is(err, store.ErrUserDisabled): // by a gate
		p.view.Error = p.say("problem." + problem.In(err)[0].Reason)
		return p.show(http.StatusBadRequest, "emailRefused")
	case forbidden, errors.Is(err, store.ErrUserDisabled), errors.Is(err, onboarding.ErrAppDisabled):
		return p.show(http.StatusForbidden, "disabled")
	}
	return err
}

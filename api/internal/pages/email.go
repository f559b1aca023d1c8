package pages

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/onboarding"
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
		_, err = s.uses.EmailChanges.Confirm(c.Ctx, c.Caller, c.PathToken("token"))
	}
	switch {
	case err != nil:
		return p.showRefusedOffer("email", err)
	case c.IsWrite() || change.Used:
		return p.show(http.StatusOK, "emailChanged")
	}
	return p.show(http.StatusOK, "email", form{Action: "confirm", Button: p.say("page.email.button")})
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
	return p.show(http.StatusOK, "undo", form{Action: "undo", Button: p.say("page.undo.button")})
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
	case forbidden, errors.Is(err, store.ErrUserDisabled), errors.Is(err, onboarding.ErrAppDisabled):
		return p.show(http.StatusForbidden, "disabled")
	}
	return err
}

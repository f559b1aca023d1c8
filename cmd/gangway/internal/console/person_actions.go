package console

import (
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (s *console) personActions() map[string]action {
	return map[string]action{
		"retry":        s.onShownPerson(s.retryJob),
		"lift":         s.onPerson(s.liftSuppression),
		"confirmation": s.onUser(s.mailLink(store.Confirm)),
		"reset":        s.onUser(s.mailLink(store.Reset)),
		"address":      s.onUser(s.changeAddress),
		"confirm":      s.onUser(s.confirm),
		"sign-out":     s.onUser(s.signOut),
		"disable":      s.onUser(s.setDisabled(true, "disabled")),
		"enable":       s.onUser(s.setDisabled(false, "enabled")),
		"invite":       s.onShownPerson(s.inviteAgain),
		"role":         s.onShownPerson(s.setRole),
		"approve":      s.onShownPerson(s.approve),
		"export":       s.onPerson(s.export),
	}
}

type userAction func(*call, store.Account) (notice, error)

func (s *console) onPerson(do func(*call, person) (notice, error)) action {
	return func(c *call) (notice, error) {
		found, err := s.findPerson(c)
		if err != nil {
			return "", err
		}
		if seen := c.form.String(fieldSeen); seen != "" && seen != found.Email.Key {
			return "", problem.New("address_changed", "Their address has changed since this page was loaded, so nothing was done. Look at it again.")
		}
		c.next = personPath(c.app.UUID, found.Who()) // the path may name them by an address that is about to change
		return do(c, found)
	}
}

// onShownPerson is onPerson for an action that other pages have too.
func (s *console) onShownPerson(do action) action {
	return s.onPerson(func(c *call, _ person) (notice, error) { return do(c) })
}

func (s *console) onUser(do userAction) action {
	return s.onPerson(func(c *call, p person) (notice, error) {
		if p.Account == nil {
			return "", store.ErrNotFound
		}
		return do(c, *p.Account)
	})
}

func (s *console) liftSuppression(c *call, p person) (notice, error) {
	return "lifted", s.Store.Suppressions.Lift(c.ctx, c.app.UUID, p.Email.Key)
}

func (s *console) mailLink(purpose store.Purpose) userAction {
	return func(c *call, user store.Account) (notice, error) {
		_, err := s.uses.Support.Mail(c.ctx, c.request(), user, purpose, "")
		return "mailed", err
	}
}

func (s *console) changeAddress(c *call, user store.Account) (notice, error) {
	email := fields.Required(c.form, "email", account.ParseEmail)
	proven, _ := c.form.Bool("emailVerified")
	if err := c.form.Err(); err != nil {
		return "", err
	}
	changed, err := s.Store.Users.SetEmail(c.ctx, user.AppUUID, user.UUID, email, proven)
	switch {
	case email.Key == user.EmailKey || user.Disabled && !proven:
		return "kept", err
	case changed.EmailVerified:
		return "moved", err
	}
	return "corrected", err
}

func (s *console) confirm(c *call, user store.Account) (notice, error) {
	_, err := s.Store.Users.Verify(c.ctx, user.AppUUID, user.UUID)
	return "confirmed", err
}

func (s *console) signOut(c *call, user store.Account) (notice, error) {
	return "signed-out", s.Store.Sessions.EndAll(c.ctx, user.AppUUID, user.UUID)
}

func (s *console) setDisabled(disabled bool, done notice) userAction {
	return func(c *call, user store.Account) (notice, error) {
		_, err := s.Store.Users.Update(c.ctx, user.AppUUID, user.UUID, func(edit *store.UserEdit) error {
			edit.IsDisabled = disabled
			return nil
		})
		return done, err
	}
}

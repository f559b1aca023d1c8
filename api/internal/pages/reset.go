package pages

import (
	"errors"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

func (s *Site) resetPage(c *web.Call) error { return s.choosePassword(c, "reset") }

// choosePassword is a reset link's page, with the words of the named page.
func (s *Site) choosePassword(c *web.Call, name string) error {
	return s.linkPage(c, store.Reset, func(p *page, link store.Link, in *fields.Reader) error {
		if justUndone := name == "undone" && !p.sent.Has("password"); in != nil && !justUndone {
			err := s.reset(c, in)
			if err == nil {
				return p.finish("changed", addressOf(link.Account))
			}
			if !p.keepFieldProblems(err) {
				return err
			}
			p.sent.Set("action", "reset")
		} else if link.Expired {
			return store.ErrLinkExpired
		}
		return p.ask(name, p.form("reset", "page.reset.button", p.newPasswordFields("newPassword")...))
	})
}

// reset also succeeds for the second press of a double click, although the first has used the link up.
func (s *Site) reset(c *web.Call, in *fields.Reader) error {
	input := onboarding.ResetInput{Token: linkToken(c), Password: web.ReadNewPassword(in)}
	_, err := s.uses.Reset.Run(c.Ctx, c.CallerWith(in), input)
	if errors.Is(err, store.ErrLinkExpired) {
		if repeat, err := s.uses.Reset.IsRepeat(c.Ctx, c.Caller, input); repeat || err != nil {
			return err
		}
	}
	return err
}

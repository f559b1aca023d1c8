package api

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// linkPage deals with links that cannot be used, and leaves the others to use.
// The form that use gets is nil unless a button was pressed.
func (s *server) linkPage(c *call, purpose store.Purpose, use func(*page, store.Link, *fields.Reader) error) error {
	link, err := s.store.Links.Find(c.ctx, purpose, c.token("hash"))
	if err == nil {
		c.app, err = s.apps.byID(c.ctx, link.AppUUID)
	}
	if err != nil && !errors.Is(err, store.ErrLinkUnknown) {
		return err
	}
	p := s.newPage(c, link.Locale)
	p.values.Email = link.Email
	var in *fields.Reader
	if c.isWrite() {
		if in, err = p.readForm(); err != nil {
			return err
		}
	}
	resend := form{Action: "resend", Button: p.say("page.resend.button")}
	switch {
	case c.app == nil:
		return s.unknownLinkPage(p, purpose, in, resend)
	case c.app.IsDisabled || link.Disabled:
		return p.show(http.StatusForbidden, "disabled")
	case purpose == store.Confirm && link.Verified:
		return p.show(http.StatusOK, "confirmed")
	case p.sent.Get("action") == resend.Action:
		if err := s.mailLink(c, purpose, link.Account, ""); err != nil {
			return err
		}
		return p.show(http.StatusOK, "sent")
	case !link.Expired:
		if err := use(p, link, in); !errors.Is(err, store.ErrLinkExpired) {
			return err
		}
	}
	return p.show(http.StatusGone, "expired", resend)
}

// unknownLinkPage cannot know the app, so it serves the address's accounts in all of them.
func (s *server) unknownLinkPage(p *page, purpose store.Purpose, in *fields.Reader, resend form) error {
	if p.sent.Get("action") == resend.Action {
		email := fields.Required(in, "email", account.ParseEmail)
		if !p.mendable(in.Err()) {
			users, err := s.store.Users.AccountsInAllApps(p.ctx, email.Key)
			for _, user := range users {
				err = errors.Join(err, s.mailLink(p.call, purpose, user, ""))
			}
			if err != nil {
				return err
			}
			return p.show(http.StatusOK, "sent")
		}
	}
	// Browsers refuse addresses beyond ASCII in a field of the type "email".
	resend.Fields = []formField{p.field("email", "text", "email", "email")}
	return p.show(http.StatusNotFound, "unknown", resend)
}

func (s *server) confirmPage(c *call) error {
	return s.linkPage(c, store.Confirm, func(p *page, link store.Link, in *fields.Reader) error {
		switch {
		case in == nil:
		case p.sent.Get("action") == "reject":
			if err := s.store.Links.Disown(c.ctx, c.token("hash")); errors.Is(err, store.ErrLastAdmin) {
				return p.show(http.StatusForbidden, "disabled") // only the app's support can sort that out
			} else if err != nil {
				return err
			}
			return p.show(http.StatusOK, "removed")
		default:
			// A stranger may have signed up with an invitee's address, hoping for this click.
			if link.GrantsMembership && in.String("password") == "" {
				in.Fail("password", problem.Required)
			}
			if _, err := s.useConfirmLink(c, link, in); err == nil {
				return p.show(http.StatusOK, "confirmed")
			} else if !p.mendable(err) {
				return err
			}
		}
		return p.ask("confirm", p.confirmForms(link)...)
	})
}

func (p *page) confirmForms(link store.Link) []form {
	confirm := form{Action: "confirm", Button: p.say("page.confirm.button")}
	reject := form{Action: "reject", Intro: p.say("page.confirm.notMe"), Button: p.say("page.confirm.notMeButton"), Aside: true}
	if !link.GrantsMembership {
		return []form{confirm, reject}
	}
	confirm.Intro = p.say("page.confirm.passwordReason")
	replace := form{Action: "replace", Summary: p.say("page.confirm.replace"), Button: p.say("page.confirm.replaceButton")}
	replace.Open = p.sent.Get("action") == replace.Action
	confirm.Fields = []formField{p.field("password", "password", "current-password", "password")}
	replace.Fields = p.newPasswordFields("newPassword")
	// Both forms have a field "password"; its problem belongs to the one that was sent.
	if replace.Open {
		confirm.Fields[0].Error = ""
	} else {
		replace.Fields[0].Error = ""
	}
	return []form{confirm, replace, reject}
}

func (s *server) resetPage(c *call) error {
	return s.linkPage(c, store.Reset, func(p *page, link store.Link, in *fields.Reader) error {
		if in != nil {
			if _, err := s.useResetLink(c, link, c.token("hash"), in); err == nil {
				return p.show(http.StatusOK, "changed")
			} else if !p.mendable(err) {
				return err
			}
		}
		return p.ask("reset", form{Action: "reset", Button: p.say("page.reset.button"), Fields: p.newPasswordFields("newPassword")})
	})
}

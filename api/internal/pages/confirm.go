package pages

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

func (s *Site) confirmPage(c *web.Call) error {
	return s.linkPage(c, store.Confirm, func(p *page, link store.Link, in *fields.Reader) error {
		if link.Expired {
			return store.ErrLinkExpired
		}
		if p.pressed("reject") {
			return s.disown(p)
		}
		holder, err := p.ticketHolder()
		if err != nil {
			return err
		}
		careful := holder == nil || holder.UUID != link.UUID // or this browser has given the password already
		if in != nil {
			input := onboarding.ConfirmInput{Token: linkToken(c), Password: web.ReadNewPassword(in), Careful: careful}
			_, err := s.uses.Confirmation.Confirm(c.Ctx, c.CallerWith(in), input)
			if err == nil {
				return p.finish("confirmed", addressOf(link.Account))
			}
			if !p.keepFieldProblems(err) {
				return err
			}
			if input.Password.Confirmation != "" || link.PasswordHash == "" {
				p.sent.Set("action", "replace") // the problems belong to that form, whatever a client has called it
			}
		}
		if link.PasswordHash == "" {
			return p.ask("welcome", p.form("replace", "page.confirm.replaceButton", p.newPasswordFields("password")...))
		}
		return p.ask("confirm", p.confirmForms(link, p.pressed("replace") || careful && onboarding.NeedsPassword(link))...)
	})
}

// showConfirmed is the page of a link whose work is done, as after a double click. A browser that has waited for that can go on.
func (p *page) showConfirmed(link store.Link) error {
	if p.IsWrite() {
		return p.finish("confirmed", addressOf(link.Account))
	}
	holder, err := p.ticketHolder()
	if err != nil {
		return err
	}
	if holder != nil && holder.UUID == link.UUID {
		return p.show(http.StatusOK, "confirmed", p.form("confirm", "link.continue"))
	}
	return p.show(http.StatusOK, "confirmed")
}

func (s *Site) disown(p *page) error {
	err := s.uses.Confirmation.Disown(p.Ctx, p.Caller, linkToken(p.Call))
	if errors.Is(err, store.ErrLastAdmin) || errors.Is(err, store.ErrAskSupport) {
		return p.show(http.StatusForbidden, "disabled") // the page sends them to the app's support
	} else if err != nil {
		return err
	}
	return p.show(http.StatusOK, "removed")
}

// showIfDisowned repeats the result of "This wasn't me", whose link has gone with the account.
// For any other link it returns store.ErrLinkUnknown.
func (s *Site) showIfDisowned(c *web.Call) error {
	locale, err := s.uses.Confirmation.Disowned(c.Ctx, c.Caller, linkToken(c))
	if err != nil {
		return err
	}
	return s.newPage(c, locale).show(http.StatusOK, "removed")
}

func (p *page) confirmForms(link store.Link, withPassword bool) []form {
	forms := []form{p.form("confirm", "page.confirm.button")}
	if withPassword {
		forms = p.confirmWithPasswordForms(link)
	}
	if !link.Established {
		reject := p.form("reject", "page.confirm.notMeButton")
		reject.Intro, reject.Look = p.say("page.confirm.notMe"), lookAside
		forms = append(forms, reject)
	}
	return forms
}

func (p *page) confirmWithPasswordForms(link store.Link) []form {
	confirm := p.form("confirm", "page.confirm.button", p.field("password", "password", "current-password", "password"))
	confirm.Intro = p.say("page.confirm.doubtReason")
	if link.GrantsMembership {
		confirm.Intro = p.say("page.confirm.passwordReason")
	}
	replace := p.form("replace", "page.confirm.replaceButton", p.newPasswordFields("newPassword")...)
	replace.Summary = p.say("page.confirm.replace")
	return []form{confirm, replace}
}

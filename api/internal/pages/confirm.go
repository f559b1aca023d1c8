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
		if in != nil {
			input := onboarding.ConfirmInput{Token: linkToken(c), Password: web.ReadNewPassword(in), Careful: true}
			_, err := s.uses.Confirmation.Confirm(c.Ctx, c.CallerWith(in), input)
			if err == nil {
				return p.show(http.StatusOK, "confirmed")
			}
			if !p.keepFieldProblems(err) {
				return err
			}
		}
		if link.PasswordHash == "" {
			return p.ask("welcome", form{Action: "replace", Button: p.say("page.confirm.replaceButton"), Fields: p.newPasswordFields("password")})
		}
		return p.ask("confirm", p.confirmForms(link)...)
	})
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

func (p *page) confirmForms(link store.Link) []form {
	forms := []form{{Action: "confirm", Button: p.say("page.confirm.button")}}
	if onboarding.NeedsPassword(link) {
		forms = p.confirmWithPasswordForms(link, forms[0])
	}
	if !link.Established {
		forms = append(forms, form{Action: "reject", Intro: p.say("page.confirm.notMe"), Button: p.say("page.confirm.notMeButton"), Aside: true})
	}
	return forms
}

func (p *page) confirmWithPasswordForms(link store.Link, confirm form) []form {
	confirm.Intro = p.say("page.confirm.doubtReason")
	if link.GrantsMembership {
		confirm.Intro = p.say("page.confirm.passwordReason")
	}
	replace := form{Action: "replace", Summary: p.say("page.confirm.replace"), Button: p.say("page.confirm.replaceButton")}
	replace.Open = p.pressed(replace.Action)
	confirm.Fields = []formField{p.field("password", "password", "current-password", "password")}
	replace.Fields = p.newPasswordFields("newPassword")
	// Both forms have a field "password". Its problem belongs to the form that was sent.
	if replace.Open {
		confirm.Fields[0].Error = ""
	} else {
		replace.Fields[0].Error = ""
	}
	return []form{confirm, replace}
}

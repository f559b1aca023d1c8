package pages

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

const actionResend = "resend"

// linkPage is what the confirm and reset pages share. It deals with unknown links and
// disabled accounts, and calls use for the rest. use gets a nil form unless a button was pressed.
// If it returns store.ErrLinkExpired or store.ErrLinkUnknown, the page offers a new link.
func (s *Site) linkPage(c *web.Call, purpose store.Purpose, use func(*page, store.Link, *fields.Reader) error) error {
	link, err := s.uses.Links.Open(c.Ctx, c.Caller, purpose, linkToken(c))
	unknown := errors.Is(err, store.ErrLinkUnknown)
	if err != nil && !unknown {
		return err
	}
	p := s.newPage(c, link.Locale)
	p.values.Email = link.Email
	p.journey.hosted = p.journey.hosted || link.Hosted
	p.leadsToApp = p.usesHostedSignIn()
	var in *fields.Reader
	if c.IsWrite() {
		if in, err = p.readForm(string(purpose)); err != nil {
			return err
		}
	}
	switch {
	case unknown:
		return s.unknownLinkPage(p, purpose, in)
	case c.App().IsDisabled || link.Disabled:
		return p.show(http.StatusForbidden, "disabled")
	case purpose == store.Confirm && link.Verified:
		return p.showConfirmed(link)
	case p.pressed(actionResend):
		if err := s.uses.Links.Replace(c.Ctx, c.Caller, purpose, link, linkToken(c)); err != nil {
			return err
		}
		return p.show(http.StatusOK, "sent")
	}
	switch err := use(p, link, in); {
	case errors.Is(err, store.ErrLinkExpired):
		return p.show(http.StatusGone, "expired", p.form(actionResend, "page.resend.button"))
	case errors.Is(err, store.ErrLinkUnknown): // a concurrent request has erased the account
		return s.unknownLinkPage(p, purpose, in)
	default:
		return err
	}
}

// unknownLinkPage asks for the reader's address, and offers to mail a new link.
func (s *Site) unknownLinkPage(p *page, purpose store.Purpose, in *fields.Reader) error {
	if purpose == store.Confirm {
		if err := s.showIfDisowned(p.Call); !errors.Is(err, store.ErrLinkUnknown) {
			return err
		}
	}
	if p.pressed(actionResend) {
		email := fields.Required(in, "email", account.ParseEmail)
		err := s.uses.Links.MailToAllApps(p.Ctx, p.CallerWith(in), purpose, email, linkToken(p.Call))
		if err == nil {
			return p.show(http.StatusOK, "sent")
		}
		if !p.keepFieldProblems(err) {
			return err
		}
	}
	return p.show(http.StatusNotFound, "unknown", p.form(actionResend, "page.resend.button", p.emailField("email", "email", "email", "")))
}

// linkToken returns the token in the path, whichever of its two names the route has for it.
func linkToken(c *web.Call) string { return c.PathToken("hash") + c.PathToken("token") }

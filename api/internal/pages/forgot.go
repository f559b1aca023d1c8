package pages

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

func (s *Site) forgotPage(c *web.Call) error {
	p := s.newJourneyPage(c)
	p.view.Links = []link{p.otherPage(pathSignIn, "", "link.backToSignIn")}
	if c.IsWrite() {
		in, err := p.readForm("forgot")
		if err != nil {
			return err
		}
		email := fields.Required(in, "email", account.ParseEmail)
		if err = s.uses.Links.MailTo(c.Ctx, c.CallerWith(in), store.Reset, email, ""); err == nil {
			if c.App().AppURL != nil {
				p.addWayOn(&p.view)
			}
			return p.show(http.StatusOK, "sent")
		} else if !p.keepProblems(err) {
			return err
		}
	}
	return p.ask("forgot", p.form("forgot", "page.forgot.button", p.emailField("email", "username", "email", p.journey.email)))
}

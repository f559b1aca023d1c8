package pages

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

func (s *site) resetPage(c *web.Call) error {
	return s.linkPage(c, store.Reset, func(p *page, _ store.Link, in *fields.Reader) error {
		if in != nil {
			input := onboarding.ResetInput{Token: c.PathToken("hash"), Password: web.ReadNewPassword(in)}
			_, err := s.uses.Reset.Run(c.Ctx, c.CallerWith(in), input)
			if err == nil {
				return p.show(http.StatusOK, "changed")
			}
			if !p.keepFieldProblems(err) {
				return err
			}
		}
		return p.ask("reset", form{Action: "reset", Button: p.say("page.reset.button"), Fields: p.newPasswordFields("newPassword")})
	})
}

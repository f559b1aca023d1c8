package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
)

func (s *server) askForEmailChange(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	email, current := fields.Required(in, "email", account.ParseEmail), in.String("currentPassword")
	return sendAccepted(c, "users", s.uses.EmailChanges.Ask(c.Ctx, c.CallerWith(in), c.User, email, current))
}

func (s *server) confirmEmailChange(c *web.Call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	input := onboarding.ChangeInput{Token: c.PathToken("token"), CurrentPassword: in.String("currentPassword")}
	user, err := s.uses.EmailChanges.Confirm(c.Ctx, c.CallerWith(in), input)
	return s.sendUser(c, http.StatusOK, user, problem.OnField(err, "token"))
}

func (s *server) correctAddress(c *web.Call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	input := onboarding.CorrectionInput{
		Email:    fields.Required(in, "email", account.ParseEmail),
		Password: in.String("password"),
		NewEmail: fields.Required(in, "newEmail", account.ParseEmail),
	}
	user, err := s.uses.EmailChanges.Correct(c.Ctx, c.CallerWith(in), input)
	return s.sendUser(c, http.StatusOK, user, err)
}

package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (s *server) confirm(c *web.Call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	input := onboarding.ConfirmInput{Token: c.PathToken("hash"), Password: web.ReadNewPassword(in)}
	user, err := s.uses.Confirmation.Confirm(c.Ctx, c.CallerWith(in), input)
	return s.sendUser(c, http.StatusOK, user, problem.OnField(err, "hash"))
}

func (s *server) confirmByCode(c *web.Call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	input := onboarding.CodeInput{
		Email: fields.Required(in, "email", account.ParseEmail), Code: fields.Required(in, "code", account.ParseCode), Password: web.ReadNewPassword(in),
	}
	user, err := s.uses.Confirmation.ConfirmCode(c.Ctx, c.CallerWith(in), input)
	return s.sendUser(c, http.StatusOK, user, problem.OnField(err, "code"))
}

func (s *server) resend(c *web.Call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	return s.askForLink(c, store.Confirm, in)
}

// forgotOrReset both asks for a reset link and uses one, because Userdocks has one route for the two.
func (s *server) forgotOrReset(c *web.Call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	if in.String("confirmHash") == "" && in.String("password") == "" {
		return s.askForLink(c, store.Reset, in)
	}
	input := onboarding.ResetInput{
		Token:    fields.Required(in, "confirmHash", web.ParseLinkToken),
		Email:    fields.Optional(in, "email", account.ParseEmail),
		Password: web.ReadNewPassword(in),
	}
	user, err := s.uses.Reset.Run(c.Ctx, c.CallerWith(in), input)
	return s.sendUser(c, http.StatusOK, user, problem.OnField(err, "confirmHash"))
}

func (s *server) askForLink(c *web.Call, purpose store.Purpose, in *fields.Reader) error {
	locale := fields.Or(in.Beside(c.QueryFields()), "language", account.ParseLocale, "")
	email := fields.Required(in, "email", account.ParseEmail)
	return sendNone(c, "users", s.uses.Links.MailTo(c.Ctx, c.CallerWith(in), purpose, email, locale))
}

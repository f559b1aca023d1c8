package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

var parseMailKind = account.OneOf("confirmation", "reset")

func (s *server) createUser(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	input := onboarding.NewUserInput{
		Email:        fields.Required(in, "email", account.ParseEmail),
		Password:     in.String("password"),
		PasswordHash: account.Trim(in.String("passwordHash")),
		Locale:       readLanguage(c, in, c.App().DefaultLanguage),
		TenantName:   fields.Or(in, "tenantName", account.ParseTenantName, ""),
	}
	input.EmailVerified, _ = in.Bool("emailVerified")
	input.SendMail, _ = in.Bool("sendMail")
	input.ExternalID = fields.Optional(in, "externalId", onboarding.ParseExternalID)
	input.Metadata = onboarding.ReadMetadata(in)
	onboarding.PatchProfile(in, &input.Profile)
	user, err := s.uses.Support.CreateUser(c.Ctx, c.CallerWith(in), input)
	return s.sendUser(c, http.StatusCreated, user, err)
}

func (s *server) setEmail(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	email := fields.Required(in, "email", account.ParseEmail)
	proven, _ := in.Bool("emailVerified")
	if err := in.Err(); err != nil {
		return err
	}
	user, err := s.store.Users.SetEmail(c.Ctx, c.App().UUID, c.User.UUID, email, proven)
	return s.sendUser(c, http.StatusOK, user, err)
}

func (s *server) verifyUser(c *web.Call) error {
	user, err := s.store.Users.Verify(c.Ctx, c.App().UUID, c.User.UUID)
	return s.sendUser(c, http.StatusOK, user, err)
}

func (s *server) mailUser(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	purpose := store.Confirm
	if fields.Required(in, "kind", parseMailKind) == "reset" {
		purpose = store.Reset
	}
	locale := readLanguage(c, in, "")
	job, err := s.uses.Support.Mail(c.Ctx, c.CallerWith(in), c.User, purpose, locale)
	return sendOne(c, http.StatusCreated, "jobs", job, err)
}

package api

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

const headerIdempotency = "Idempotency-Key"

func (s *server) signUp(c *web.Call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	input := readSignUp(c, in)
	result, err := s.uses.SignUp.Run(c.Ctx, c.CallerWith(in), input)
	if c.Caller.HidesAccounts() {
		return sendAccepted(c, "users", err)
	}
	if result.Replayed {
		c.Header("Idempotency-Replayed", "true")
	}
	return s.sendUser(c, http.StatusCreated, result.User, err)
}

func readSignUp(c *web.Call, in *fields.Reader) (input onboarding.SignUpInput) {
	query := in.Beside(c.QueryFields())
	input.Locale = fields.Required(query, "language", account.ParseLocale)
	input.InvitingTenant = fields.Optional(query, "invitationTenantUuid", account.ParseID)
	if strings.EqualFold(account.Trim(query.String("type")), "invitation") && input.InvitingTenant == nil {
		query.Fail("invitationTenantUuid", problem.Required)
	}
	input.Email = fields.Required(in, "email", account.ParseEmail)
	input.Password = web.ReadNewPassword(in)
	input.Consents = web.ReadConsents(in)
	input.Referrer = fields.Optional(in, "referrer", shortLine)
	input.TenantName = fields.Or(in, "tenantName", account.ParseTenantName, "")
	input.InvitationToken = fields.Or(in, "invitationToken", web.ParseLinkToken, "")
	onboarding.PatchProfile(in, &input.Profile)
	input.Idempotency = readIdempotency(c, in, input.Password)
	return input
}

// readIdempotency describes the request without its passwords, because only a fast hash of the description is stored.
func readIdempotency(c *web.Call, in *fields.Reader, chosen onboarding.NewPassword) *store.Idempotency {
	key := c.GetHeader(headerIdempotency)
	if key == "" {
		return nil
	}
	if len(key) > 255 {
		in.Fail(headerIdempotency, problem.New("too_long", "Use at most 255 characters."))
		return nil
	}
	request := fmt.Appendf(in.Canonical("password", "passwordConfirmation"), "%t %s", chosen.Password == chosen.Confirmation, c.CanonicalQuery())
	return &store.Idempotency{Key: key, Request: request}
}

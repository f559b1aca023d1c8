package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

var parseInvitationStatus = account.OneOf(store.InvitationPending, store.InvitationAccepted, store.InvitationRevoked, store.InvitationExpired)

func (s *server) listInvitations(c *web.Call) error {
	query := c.QueryFields()
	filter := store.InvitationFilter{Tenant: c.Tenant.UUID, Status: fields.Or(query, "status", parseInvitationStatus, "")}
	return list(c, "invitations", query, func(page store.Page) (store.List[store.Invitation], error) {
		return s.store.Invitations.List(c.Ctx, filter, page)
	})
}

func (s *server) invite(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	input := onboarding.InviteInput{
		Tenant: c.Tenant.UUID,
		Email:  fields.Required(in, "email", account.ParseEmail),
		Role:   fields.Or(in, "role", onboarding.ParseRole, ""),
		Locale: readLanguage(c, in, ""),
	}
	if c.Bearer != nil {
		input.Inviter = &c.Bearer.User
	} else {
		sendMail, given := in.Bool("sendMail")
		input.ByApp, input.WithoutMail, input.Inviter = true, given && !sendMail, fields.Optional(in, "inviterUuid", account.ParseID)
	}
	invitation, err := s.uses.Invitations.Invite(c.Ctx, c.CallerWith(in), input)
	return sendOne(c, http.StatusCreated, "invitations", invitation, err)
}

// readLanguage takes the language from the body, or else from the query, where the public routes have it.
func readLanguage(c *web.Call, in *fields.Reader, fallback string) string {
	return fields.Or(in, "language", account.ParseLocale, fields.Or(in.Beside(c.QueryFields()), "language", account.ParseLocale, fallback))
}

func (s *server) revokeInvitation(c *web.Call) error {
	id, err := c.PathID("uuid")
	if err != nil {
		return err
	}
	invitation, err := s.store.Invitations.Revoke(c.Ctx, c.Tenant.UUID, id)
	return sendOne(c, http.StatusOK, "invitations", invitation, err)
}

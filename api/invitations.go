package api

import (
	"net/http"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

var parseInvitationStatus = account.OneOf(store.InvitationPending, store.InvitationAccepted, store.InvitationRevoked, store.InvitationExpired)

func (s *server) listInvitations(c *call) error {
	query := c.filters()
	filter := store.InvitationFilter{Tenant: c.tenant.UUID, Status: fields.Or(query, "status", parseInvitationStatus, "")}
	return list(c, "invitations", query, func(page store.Page) (store.List[store.Invitation], error) {
		return s.store.Invitations.List(c.ctx, filter, page)
	})
}

func (s *server) invite(c *call) error {
	in, err := c.body()
	if err != nil {
		return err
	}
	invite := store.Invite{
		App: c.app.UUID, Tenant: c.tenant.UUID, Lifetime: c.app.InvitationLifetime.Duration(),
		Email:  fields.Required(in, "email", account.ParseEmail),
		Role:   fields.Or(in, "role", parseRole, store.RoleUser),
		Locale: readLanguage(c, in, c.app.DefaultLanguage),
	}
	if err := in.Err(); err != nil {
		return err
	}
	if c.bearer != nil {
		if err := tooMany("invitation_limit", s.limiter.Take(c.ctx, invitationsPerAdmin, c.bearer.user.String())); err != nil {
			return err
		}
		if err := s.limitInvitee(c, invite.Email.Key); err != nil {
			return err
		}
	}
	invitation, err := s.store.Invitations.Invite(c.ctx, invite)
	return sendOne(c, http.StatusCreated, "invitations", invitation, err)
}

// readLanguage takes it from the body, or from the query as the public routes do.
func readLanguage(c *call, in *fields.Reader, fallback string) string {
	return fields.Or(in, "language", account.ParseLocale, fields.Or(in.Beside(c.query), "language", account.ParseLocale, fallback))
}

func (s *server) revokeInvitation(c *call) error {
	id, err := c.id("uuid")
	if err != nil {
		return err
	}
	invitation, err := s.store.Invitations.Revoke(c.ctx, c.tenant.UUID, id)
	return sendOne(c, http.StatusOK, "invitations", invitation, err)
}

func (s *server) acceptInvitation(c *call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	if err := in.Err(); err != nil {
		return err
	}
	invitation, err := s.store.Invitations.ByToken(c.ctx, c.token("token"))
	if err == nil && invitation.AppUUID != c.app.UUID {
		err = store.ErrInvitationNotFound
	}
	if err == nil {
		invitation, err = s.store.Invitations.Accept(c.ctx, invitation)
	}
	return sendOne(c, http.StatusOK, "invitations", invitation, onField(err, "token"))
}

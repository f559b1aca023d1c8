package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// These are the invitee's routes. One finds the invitation by the mail's token, or by being signed in.

func (s *server) previewInvitation(c *web.Call) error {
	in, err := s.publicQuery(c)
	if err != nil {
		return err
	}
	offer, err := s.uses.Invitations.Preview(c.Ctx, c.CallerWith(in), c.PathToken("token"))
	return sendOne(c, http.StatusOK, "invitations", offer, problem.OnField(err, "token"))
}

func (s *server) acceptInvitation(c *web.Call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	invitation, err := s.uses.Invitations.Accept(c.Ctx, c.CallerWith(in), c.PathToken("token"))
	return sendOne(c, http.StatusOK, "invitations", invitation, problem.OnField(err, "token"))
}

func (s *server) declineInvitation(c *web.Call) error {
	in, err := s.publicQuery(c)
	if err != nil {
		return err
	}
	invitation, err := s.uses.Invitations.Decline(c.Ctx, c.CallerWith(in), c.PathToken("token"))
	return sendOne(c, http.StatusOK, "invitations", invitation, problem.OnField(err, "token"))
}

func (s *server) listOwnInvitations(c *web.Call) error {
	return list(c, "invitations", c.QueryFields(), func(page store.Page) (store.List[store.Invitation], error) {
		return s.store.Invitations.ToUser(c.Ctx, c.User, page)
	})
}

// answerOwnInvitation returns the handler that accepts, or the one that declines.
func (s *server) answerOwnInvitation(accept bool) web.Step {
	return func(c *web.Call) error {
		id, err := c.PathID("uuid")
		if err != nil {
			return err
		}
		invitation, err := s.uses.Invitations.Answer(c.Ctx, c.Caller, c.User, id, accept)
		return sendOne(c, http.StatusOK, "invitations", invitation, err)
	}
}

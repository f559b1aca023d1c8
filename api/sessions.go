package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

type sessionView struct {
	store.SignIn
	IsCurrent bool `json:"isCurrent"`
}

func (s *server) listSessions(c *web.Call) error {
	current, err := s.store.Sessions.SignInOf(c.Ctx, c.User.UUID, c.Bearer.Session)
	if err != nil {
		return err
	}
	return list(c, "sessions", c.QueryFields(), func(page store.Page) (store.List[sessionView], error) {
		sessions, err := s.store.Sessions.OfUser(c.Ctx, c.User.UUID, page)
		return mapList(sessions, func(session store.SignIn) sessionView { return sessionView{session, session.UUID == current} }), err
	})
}

func (s *server) endSession(c *web.Call) error {
	id, err := c.PathID("uuid")
	if err != nil {
		return err
	}
	return sendNone(c, "sessions", s.store.Sessions.EndOwn(c.Ctx, c.User.UUID, id))
}

func (s *server) endAllSessions(c *web.Call) error {
	return sendNone(c, "sessions", s.store.Sessions.EndAll(c.Ctx, c.App().UUID, c.User.UUID))
}

func (s *server) changePassword(c *web.Call) error {
	in, err := c.Body()
	if err != nil {
		return err
	}
	input := onboarding.PasswordChangeInput{User: c.User, Session: c.Bearer.Session, Current: in.String("currentPassword"), Password: web.ReadNewPassword(in)}
	user, err := s.uses.PasswordChange.Run(c.Ctx, c.CallerWith(in), input)
	return s.sendUser(c, http.StatusOK, user, err)
}

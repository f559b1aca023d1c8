package api

import (
	"errors"
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/token"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

const (
	headerKeyType  = "X-Api-Key-Type"
	headerClientID = "X-Client-Id"
)

var (
	errKey     = web.CodeUnauthorized.Because("invalid_key", "Send a key of this app in x-api-key, and the app's id in x-client-id.")
	errKeyType = web.CodeKeyType.Because("wrong_key_type", "x-api-key-type must be read or write. Changes need the write key and the type write.")
	errToken   = web.CodeUnauthorized.Because("invalid_token", "Send a current access token as Authorization: Bearer.")
)

// publicBody reads the body of a public route, and finds the app by the Origin header or the named field.
// If neither names an app, that is a problem in the Reader, so that it is reported together with the others.
func (s *server) publicBody(c *web.Call, field string) (*fields.Reader, error) {
	in, err := c.Body()
	if err != nil {
		return nil, err
	}
	return in, s.findApp(c, in, field)
}

// publicQuery is publicBody for a method that has no body. A client may send one with DELETE all the same.
func (s *server) publicQuery(c *web.Call) (*fields.Reader, error) {
	query := c.QueryFields()
	if !query.Has("appUuid") && c.OriginApp == nil && c.Request.ContentLength > 0 {
		return s.publicBody(c, "appUuid")
	}
	return query, s.findApp(c, query, "appUuid")
}

func (s *server) findApp(c *web.Call, in *fields.Reader, field string) (err error) {
	switch id := fields.Optional(in, field, account.ParseID); {
	case c.OriginApp != nil && id != nil && *id != c.OriginApp.UUID:
		in.Fail(field, problem.New("origin_mismatch", "The Origin header belongs to another app."))
	case c.OriginApp != nil:
		c.Caller.App = c.OriginApp
	case id == nil:
		in.Fail(field, problem.New(problem.Required.Reason, "Name the app, or call from one of its registered origins."))
	default:
		c.Caller.App, err = s.uses.Apps.ByID(c.Ctx, *id)
	}
	if errors.Is(err, store.ErrNotFound) {
		in.Fail(field, problem.New("app_not_found", "There is no app with this id."))
		return nil
	}
	s.uses.Apps.NoteKeyUse(c.Ctx, c.Caller) // on a public route a key lifts limits
	return err
}

// requireKey reads the app from PostgreSQL and not from the cache, so that a replaced key stops working at once.
func (s *server) requireKey(c *web.Call) error {
	id, pathErr := c.PathID("app")
	client, headerErr := account.ParseID(c.GetHeader(headerClientID))
	if pathErr != nil || headerErr != nil || client != id {
		return errKey
	}
	app, err := s.store.Apps.Get(c.Ctx, id)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	mayRead, mayWrite := app.Grants(c.GetHeader(web.HeaderKey))
	if !mayRead {
		return errKey
	}
	keyType := strings.ToLower(c.GetHeader(headerKeyType))
	asWriter := keyType == "write" && mayWrite
	asReader := keyType == "read" && !c.IsWrite()
	if !asWriter && !asReader {
		return errKeyType
	}
	c.Caller.App, c.Authenticated = &app, true
	s.uses.Apps.NoteKeyUse(c.Ctx, c.Caller)
	c.ActAs(store.Actor{Type: store.ActorKey})
	return c.Caller.CheckAppEnabled()
}

func (s *server) requireBearer(c *web.Call) error {
	user, session, err := s.uses.Tokens.Holder(c.Ctx, c.BearerToken())
	c.User = user
	return s.admitBearer(c, user.AppUUID, web.Bearer{User: user.UUID, Session: session}, err)
}

// admitBearer takes the result of looking up a token's holder.
func (s *server) admitBearer(c *web.Call, app uuid.UUID, bearer web.Bearer, err error) error {
	if errors.Is(err, token.ErrInvalid) {
		return refuseToken(c)
	} else if err != nil {
		return err
	}
	if namesAnotherApp(c, app) {
		return refuseToken(c)
	}
	c.Bearer, c.Authenticated = &bearer, true
	c.ActAs(store.Actor{Type: store.ActorUser, UUID: &bearer.User})
	if c.Caller.App, err = s.uses.Apps.ByID(c.Ctx, app); err != nil {
		return err
	}
	return c.Caller.CheckAppEnabled()
}

func refuseToken(c *web.Call) error {
	c.Header("WWW-Authenticate", "Bearer")
	return errToken
}

// namesAnotherApp is for the bearer routes. They have no app in their path, but the headers may name one.
func namesAnotherApp(c *web.Call, app uuid.UUID) bool {
	if named, err := account.ParseID(c.GetHeader(headerClientID)); err == nil && named != app {
		return true
	}
	return c.OriginApp != nil && c.OriginApp.UUID != app
}

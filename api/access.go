package api

import (
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/token"
	"github.com/gangway/gangway/store"
)

const (
	headerKey      = "X-Api-Key"
	headerKeyType  = "X-Api-Key-Type"
	headerClientID = "X-Client-Id"
)

var (
	errKey     = codeUnauthorized.because("invalid_key", "Send a key of this app in x-api-key, and the app's id in x-client-id.")
	errKeyType = codeKeyType.because("wrong_key_type", "x-api-key-type must be read or write. Changes need the write key and the type write.")
	errToken   = codeUnauthorized.because("invalid_token", "Send a current access token as Authorization: Bearer.")
)

// requireKey reads the app afresh, so that a replaced key stops at once.
func (s *server) requireKey(c *call) error {
	id, pathErr := c.id("app")
	client, headerErr := account.ParseID(c.GetHeader(headerClientID))
	if pathErr != nil || headerErr != nil || client != id {
		return errKey
	}
	app, err := s.store.Apps.Get(c.ctx, id)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	read, write := app.Grants(c.GetHeader(headerKey))
	switch kind := strings.ToLower(c.GetHeader(headerKeyType)); {
	case !read:
		return errKey
	case (kind != "write" || !write) && (kind != "read" || c.isWrite()):
		return errKeyType
	case app.IsDisabled:
		return errAppDisabled
	}
	c.app = &app
	return nil
}

// bearer is a signed-in user.
type bearer struct {
	user, session uuid.UUID
	role          store.Role // in the path's tenant, once requireMember has run
}

// requireBearer also looks the session up, so that an ended one is refused at once.
func (s *server) requireBearer(c *call) error {
	claims, err := s.verifyBearer(c)
	if err == nil {
		c.user, err = s.store.Sessions.Holder(c.ctx, claims.App, claims.Session)
	}
	if errors.Is(err, token.ErrInvalid) || errors.Is(err, store.ErrNotFound) {
		c.Header("WWW-Authenticate", "Bearer")
		return errToken
	} else if err != nil {
		return err
	}
	c.bearer = &bearer{user: c.user.UUID, session: claims.Session}
	if c.app, err = s.apps.byID(c.ctx, claims.App); err == nil && c.app.IsDisabled {
		return errAppDisabled
	}
	return err
}

func (s *server) verifyBearer(c *call) (token.Claims, error) {
	scheme, raw, _ := strings.Cut(c.GetHeader("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return token.Claims{}, token.ErrInvalid
	}
	claims, err := token.VerifyAccess(strings.TrimSpace(raw), func(id uuid.UUID) (*rsa.PublicKey, uuid.UUID, error) {
		stored, err := s.store.SigningKeys.Public(c.ctx, id)
		if err != nil {
			return nil, uuid.Nil, err
		}
		key, err := x509.ParsePKCS1PublicKey(stored.DER)
		return key, stored.AppUUID, err
	})
	if err != nil {
		return claims, err
	}
	// These routes have no app in their path, but the request may name one all the same.
	named, unnamed := account.ParseID(c.GetHeader(headerClientID))
	if unnamed == nil && named != claims.App || c.originApp != nil && c.originApp.UUID != claims.App {
		return claims, token.ErrInvalid
	}
	return claims, nil
}

// requireMember asks the database, not the token, whose roles may be out of date.
// To others the tenant does not exist.
func (s *server) requireMember(c *call) error {
	member, err := s.store.Members.Get(c.ctx, c.tenant.UUID, c.bearer.user)
	c.bearer.role = member.Role
	return err
}

func requireAdmin(c *call) error {
	switch {
	case c.bearer.role != store.RoleAdmin:
		return codeForbidden.because("admin_required", "Only an admin of this tenant may do this.")
	case c.tenant.IsDisabled:
		return codeForbidden.because("tenant_disabled", "This tenant is disabled.")
	}
	return nil
}

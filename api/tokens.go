package api

import (
	"crypto/rsa"
	"encoding/base64"
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/internal/token"
	"github.com/gangway/gangway/store"
)

type tokensView struct {
	AccessToken  string `json:"accessToken"`
	IDToken      string `json:"idToken"`
	RefreshToken string `json:"refreshToken"`
	TokenType    string `json:"tokenType"`
	RedirectURI  string `json:"redirectUri"`
	ExpiresIn    string `json:"expiresIn"` // not a duration: Userdocks puts the expiry here
}

// issueTokens tells a refresh by its token, because the Userdocks client sends
// the grant type of a code with it.
func (s *server) issueTokens(c *call) error {
	in, err := s.publicBody(c, "client_id")
	if err != nil {
		return err
	}
	nonce, refreshToken := fields.Or(in, "nonce", verbatim, ""), fields.Or(in, "refresh_token", shortLine, "")
	var redemption store.Redemption
	if refreshToken == "" {
		redemption = readRedemption(in)
	}
	if err := in.Err(); err != nil {
		return err
	}
	// The key comes first: a failure after the next step would have spent the code.
	keyID, key, err := s.store.SigningKeys.Current(c.ctx, c.app.UUID)
	if err != nil {
		return err
	}
	var session store.Session
	if refreshToken != "" {
		session, err = s.store.Sessions.Refresh(c.ctx, c.app, refreshToken)
	} else {
		session, err = s.store.Sessions.Redeem(c.ctx, c.app, redemption)
	}
	if err != nil {
		return err
	}
	user, err := s.store.Users.Get(c.ctx, c.app.UUID, session.UserUUID)
	if err != nil {
		return err
	}
	tokens, err := grant{c.app, user, session, nonce}.sign(keyID, key)
	return sendOne(c, http.StatusCreated, "tokens", tokens, err)
}

func readRedemption(in *fields.Reader) store.Redemption {
	fields.Optional(in, "grant_type", account.OneOf("authorization_code"))
	r := store.Redemption{
		Code:    fields.Required(in, "code", shortLine),
		Scope:   fields.Or(in, "scope", account.Line(1000), ""),
		Binding: store.CodeBinding{RedirectURI: fields.Required(in, "redirect_uri", verbatim), State: fields.Or(in, "state", verbatim, "")},
	}
	if verifier := fields.Or(in, "code_verifier", shortLine, fields.Or(in, "codeVerifier", shortLine, "")); verifier != "" {
		r.Binding.Challenge = base64.RawURLEncoding.EncodeToString(secret.Digest(verifier))
	}
	return r
}

// grant is what a pair of tokens says.
type grant struct {
	app     *store.App
	user    store.User
	session store.Session
	nonce   string
}

func (g grant) sign(keyID uuid.UUID, key *rsa.PrivateKey) (tokensView, error) {
	now := time.Now()
	access := token.Claims{
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer: g.app.Issuer, Subject: g.user.UUID.String(), ID: uuid.NewString(),
			IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(now.Add(g.app.AccessTokenLifetime.Duration())),
		},
		App: g.app.UUID, Use: token.Access, Session: g.session.UUID, AuthTime: g.session.CreatedAt.Unix(),
		Tenants: memberships(g.user), Scope: g.session.Scope,
	}
	id := access
	id.Use, id.ID, id.Scope, id.Nonce = token.ID, uuid.NewString(), "", g.nonce
	id.Email, id.EmailVerified, id.Locale = g.user.Email, g.user.EmailVerified, g.user.Locale
	id.Name, id.GivenName, id.FamilyName = g.user.Name, g.user.GivenName, g.user.FamilyName

	accessToken, accessErr := token.Sign(access, keyID, key)
	idToken, idErr := token.Sign(id, keyID, key)
	return tokensView{
		AccessToken: accessToken, IDToken: idToken, RefreshToken: g.session.RefreshToken, TokenType: "Bearer",
		RedirectURI: g.session.RedirectURI, ExpiresIn: strconv.FormatInt(access.ExpiresAt.Unix(), 10),
	}, errors.Join(accessErr, idErr)
}

// memberships leaves out disabled tenants.
func memberships(user store.User) []token.Membership {
	list := []token.Membership{}
	add := func(role store.Role, tenants []store.UserTenant) {
		for _, entry := range tenants {
			if !entry.Tenant.IsDisabled {
				list = append(list, token.Membership{UUID: entry.Tenant.UUID, Role: string(role)})
			}
		}
	}
	add(store.RoleAdmin, user.TenantsAsAdmin)
	add(store.RoleUser, user.TenantsAsUser)
	return list
}

func (s *server) signOut(c *call) error {
	return sendNone(c, "tokens", s.store.Sessions.End(c.ctx, c.bearer.session))
}

package onboarding

import (
	"context"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account/token"
	"github.com/gangway/gangway/store"
)

// Tokens issues and checks the tokens of a sign-in.
type Tokens struct{ store *store.Store }

// TokenInput is a refresh token, or else a code.
type TokenInput struct {
	RefreshToken string
	Redemption   store.Redemption
	Nonce        string
}

// Grant is a fresh set of tokens.
type Grant struct {
	AccessToken, IDToken, RefreshToken string
	RedirectURI                        string
	ExpiresAt                          time.Time // of the access token
}

// Issue trades a code or a refresh token for new tokens.
func (t *Tokens) Issue(ctx context.Context, req *Request, in TokenInput) (Grant, error) {
	if err := req.refusal(); err != nil {
		return Grant{}, err
	}
	// The key is loaded first. If that failed after the next step, the code would be spent for nothing.
	keyID, key, err := t.store.SigningKeys.Current(ctx, req.App.UUID)
	if err != nil {
		return Grant{}, err
	}
	var session store.Session
	if in.RefreshToken != "" {
		session, err = t.store.Sessions.Refresh(ctx, req.App, in.RefreshToken)
	} else {
		session, err = t.store.Sessions.Redeem(ctx, req.App, in.Redemption)
	}
	if err != nil {
		return Grant{}, err
	}
	user, err := t.store.Users.Get(ctx, req.App.UUID, session.UserUUID)
	if err != nil {
		return Grant{}, err
	}

	access := accessClaims(req.App, user, session)
	accessToken, accessErr := token.Sign(access, keyID, key)
	idToken, idErr := token.Sign(idClaims(access, user, in.Nonce), keyID, key)
	return Grant{
		AccessToken: accessToken, IDToken: idToken, RefreshToken: session.RefreshToken,
		RedirectURI: session.RedirectURI, ExpiresAt: access.ExpiresAt.Time,
	}, errors.Join(accessErr, idErr)
}

func accessClaims(app *store.App, user store.User, session store.Session) token.Claims {
	now, tenants := time.Now(), memberships(user)
	return token.Claims{
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer: app.Issuer, Subject: user.UUID.String(), ID: uuid.NewString(),
			IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(now.Add(app.AccessTokenLifetime.Duration())),
		},
		App: app.UUID, Use: token.Access, Session: session.UUID, AuthTime: session.CreatedAt.Unix(),
		Tenants: tenants[:min(len(tenants), app.MaxTokenTenants)], TenantsTruncated: len(tenants) > app.MaxTokenTenants,
		Scope: session.Scope,
	}
}

func idClaims(access token.Claims, user store.User, nonce string) token.Claims {
	id := access
	id.Use, id.ID, id.Scope, id.Nonce = token.ID, uuid.NewString(), "", nonce
	id.Email, id.EmailVerified, id.Locale = user.Email, user.EmailVerified, user.Locale
	id.Name, id.GivenName, id.FamilyName = user.Name, user.GivenName, user.FamilyName
	return id
}

// memberships lists the tenants that the user administers before the others, and leaves out disabled ones.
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

// Holder returns the user and the session of an access token, or token.ErrInvalid.
// It looks the session up, so that a token is refused as soon as its sign-in has ended.
func (t *Tokens) Holder(ctx context.Context, accessToken string) (user store.Account, session uuid.UUID, err error) {
	claims, err := token.VerifyAccess(accessToken, func(id uuid.UUID) (*rsa.PublicKey, uuid.UUID, error) {
		stored, err := t.store.SigningKeys.Public(ctx, id)
		if err != nil {
			return nil, uuid.Nil, err
		}
		key, err := x509.ParsePKCS1PublicKey(stored.DER)
		return key, stored.AppUUID, err
	})
	if err == nil {
		user, err = t.store.Sessions.Holder(ctx, claims.App, claims.Session)
	}
	if errors.Is(err, store.ErrNotFound) {
		err = token.ErrInvalid
	}
	return user, claims.Session, err
}

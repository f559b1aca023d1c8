package onboarding

import (
	"context"
	"crypto/rsa"
	"errors"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account/token"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/store"
)

// Tokens issues and checks the tokens of a sign-in.
type Tokens struct {
	store     *store.Store
	publicURL string
	verifiers sync.Map // id of a signing key → verifier
	signers   sync.Map // id of an app → the signer that was loaded last
}

// TokenInput is a refresh token, or else a code.
type TokenInput struct {
	RefreshToken string
	Redemption   store.Redemption
	Nonce        string // OpenID has it from the authorization instead
	Protocol     store.Protocol
}

// Grant is a fresh set of tokens.
type Grant struct {
	AccessToken, IDToken, RefreshToken string
	RedirectURI, Scope                 string
	ExpiresAt                          time.Time // of the access token
}

// Issue trades a code or a refresh token for new tokens.
func (t *Tokens) Issue(ctx context.Context, req *Request, in TokenInput) (Grant, error) {
	if err := req.refusal(); err != nil {
		return Grant{}, err
	}
	trade := t.redeem
	if in.RefreshToken != "" {
		trade = t.refresh
	}
	session, user, signer, err := trade(ctx, req.App, in)
	if err != nil {
		return Grant{}, err
	}

	access := accessClaims(req.App, user, session)
	id := idClaims(access, in.Nonce, userdocksIdentity(user))
	if in.Protocol == store.OpenID {
		access.Issuer = appconf.Issuer(t.publicURL, req.App.UUID)
		id = idClaims(access, session.Nonce, identity(user, session.Scope))
	}
	grant := Grant{RefreshToken: session.RefreshToken, RedirectURI: session.RedirectURI, Scope: session.Scope, ExpiresAt: access.ExpiresAt.Time}
	grant.AccessToken, err = token.Sign(access, signer.id, signer.key)
	if err == nil && (in.Protocol != store.OpenID || hasScope(session.Scope, "openid")) {
		grant.IDToken, err = token.Sign(id, signer.id, signer.key)
	}
	return grant, err
}

type signer struct {
	id  uuid.UUID
	key *rsa.PrivateKey
}

func (t *Tokens) loadSigner(ctx context.Context, app uuid.UUID) (s signer, err error) {
	if s.id, s.key, err = t.store.SigningKeys.Current(ctx, app); err != nil {
		t.signers.Delete(app)
		return signer{}, err
	}
	t.signers.Store(app, s)
	return s, nil
}

// redeem loads the key first. If that failed after the next step, the code would be spent for nothing.
func (t *Tokens) redeem(ctx context.Context, app *store.App, in TokenInput) (session store.Session, user store.User, s signer, err error) {
	if s, err = t.loadSigner(ctx, app.UUID); err == nil {
		in.Redemption.Protocol = in.Protocol
		session, err = t.store.Sessions.Redeem(ctx, app, in.Redemption)
	}
	if err == nil {
		user, err = t.store.Users.Get(ctx, app.UUID, session.UserUUID)
	}
	return session, user, s, err
}

// refresh starts from the key that this process used last. Its one statement tells whether that has been replaced since.
// Only then is a key loaded after the token is spent; if that fails, the grace period lets the client ask again.
func (t *Tokens) refresh(ctx context.Context, app *store.App, in TokenInput) (_ store.Session, _ store.User, s signer, err error) {
	last, _ := t.signers.Load(app.UUID)
	s, known := last.(signer)
	if !known {
		s, err = t.loadSigner(ctx, app.UUID)
	}
	var renewal store.Renewal
	if err == nil {
		renewal, err = t.store.Sessions.RefreshBy(ctx, app, in.Protocol, in.RefreshToken)
	}
	if err == nil && renewal.SigningKey != s.id {
		s, err = t.loadSigner(ctx, app.UUID)
	}
	renewal.Nonce = "" // it belongs to the first id token only
	return renewal.Session, renewal.User, s, err
}

func accessClaims(app *store.App, user store.User, session store.Session) token.Claims {
	now, tenants := time.Now(), memberships(user)
	return token.Claims{
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer: app.Issuer, Subject: user.UUID.String(), ID: uuid.NewString(),
			IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(now.Add(app.AccessTokenLifetime.Duration())),
		},
		App: app.UUID, Use: token.Access, Session: session.UUID, AuthTime: session.AuthTime.Unix(),
		Tenants: tenants[:min(len(tenants), app.MaxTokenTenants)], TenantsTruncated: len(tenants) > app.MaxTokenTenants,
		Scope: session.Scope,
	}
}

func idClaims(access token.Claims, nonce string, identity token.Identity) token.Claims {
	id := access
	id.Use, id.ID, id.Scope, id.Nonce, id.Identity = token.ID, uuid.NewString(), "", nonce, identity
	return id
}

// userdocksIdentity is what an id token from /tokens holds, whatever its scope.
func userdocksIdentity(user store.User) token.Identity {
	return token.Identity{
		Email: user.Email, EmailVerified: &user.EmailVerified, Locale: user.Locale, Name: user.Name, GivenName: user.GivenName, FamilyName: user.FamilyName,
	}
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

// KeySet returns the keys that verify an app's tokens.
func (t *Tokens) KeySet(ctx context.Context, app uuid.UUID) (set token.KeySet, err error) {
	published, err := t.store.SigningKeys.Published(ctx, app)
	for _, key := range published {
		err = errors.Join(err, set.Add(key.UUID, key.DER))
	}
	return set, err
}

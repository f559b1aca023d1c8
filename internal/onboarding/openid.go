package onboarding

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account/token"
	"github.com/gangway/gangway/store"
)

// Scopes are those that OpenID Connect clients can be granted.
var Scopes = []string{"openid", "email", "profile", "phone", "address", "offline_access"}

// KnownScopes drops the scopes that mean nothing here, as OpenID Connect asks.
func KnownScopes(asked string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(Scopes), func(scope string) bool { return !hasScope(asked, scope) }), " ")
}

func hasScope(granted, scope string) bool { return slices.Contains(strings.Fields(granted), scope) }

// ErrNoOpenIDScope means that an access token was not granted the scope openid.
var ErrNoOpenIDScope = errors.New("the token lacks the scope openid")

// UserInfo is what an access token's holder may know of its user.
type UserInfo struct {
	Subject uuid.UUID `json:"sub"`
	token.Identity
	Tenants []token.Membership `json:"tenants"`
}

// UserInfo returns the present claims of an access token of the request's app, or token.ErrInvalid.
func (t *Tokens) UserInfo(ctx context.Context, req *Request, accessToken string) (UserInfo, error) {
	holder, claims, err := t.holder(ctx, accessToken)
	switch {
	case err != nil:
		return UserInfo{}, err
	case holder.AppUUID != req.App.UUID:
		return UserInfo{}, token.ErrInvalid
	case !hasScope(claims.Scope, "openid"):
		return UserInfo{}, ErrNoOpenIDScope
	}
	user, err := t.store.Users.Get(ctx, holder.AppUUID, holder.UUID)
	if errors.Is(err, store.ErrNotFound) {
		err = token.ErrInvalid
	}
	return UserInfo{Subject: user.UUID, Identity: identity(user, claims.Scope), Tenants: memberships(user)}, err
}

// Revoke ends the session of an access token, or of an OpenID Connect refresh token. Any other text has nothing to end.
func (t *Tokens) Revoke(ctx context.Context, req *Request, anyToken string) error {
	user, claims, err := t.holder(ctx, anyToken)
	switch {
	case errors.Is(err, token.ErrInvalid):
		return t.store.Sessions.Revoke(ctx, req.App.UUID, anyToken)
	case err != nil || user.AppUUID != req.App.UUID:
		return err
	}
	return t.store.Sessions.End(ctx, claims.Session)
}

// Hint is the sign-in that an id token was issued for.
type Hint struct{ User, Session uuid.UUID }

// ReadHint returns what an id token of the request's app says, even if it has expired. It returns nil for any other text.
func (t *Tokens) ReadHint(ctx context.Context, req *Request, idToken string) (*Hint, error) {
	claims, err := token.VerifyHint(idToken, t.keyFinder(ctx))
	if errors.Is(err, token.ErrInvalid) || errors.Is(err, store.ErrNotFound) || err == nil && claims.App != req.App.UUID {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	user, err := uuid.Parse(claims.Subject)
	return &Hint{User: user, Session: claims.Session}, err
}

// identity returns the claims that the scopes ask for (OpenID Connect Core, section 5.4).
func identity(user store.User, scope string) (claims token.Identity) {
	if hasScope(scope, "email") {
		claims.Email, claims.EmailVerified = user.Email, &user.EmailVerified
	}
	if hasScope(scope, "profile") {
		claims.Name, claims.GivenName, claims.FamilyName, claims.MiddleName = user.Name, user.GivenName, user.FamilyName, user.MiddleName
		claims.Nickname, claims.PreferredUsername, claims.Gender, claims.Birthdate = user.Nickname, user.PreferredUsername, user.Gender, user.Birthdate
		claims.Profile, claims.Picture, claims.Website = user.ProfileURL, user.Picture, user.Website
		claims.Zoneinfo, claims.Locale, claims.UpdatedAt = user.Zoneinfo, user.Locale, user.UpdatedAt.Unix()
	}
	if hasScope(scope, "phone") && user.PhoneNumber != nil {
		claims.PhoneNumber, claims.PhoneNumberVerified = user.PhoneNumber, new(false)
	}
	if hasScope(scope, "address") && len(user.Addresses) > 0 {
		claims.Address = postalAddress(user.Addresses[0])
	}
	return claims
}

func postalAddress(a store.Address) *token.Address {
	var street []string
	for _, line := range []*string{a.AddressLineOne, a.AddressLineTwo} {
		if line != nil {
			street = append(street, *line)
		}
	}
	return &token.Address{Street: strings.Join(street, "\n"), Locality: a.Locality, Region: a.Region, PostalCode: a.PostalCode, Country: a.Country}
}

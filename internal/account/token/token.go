// Package token signs and verifies access and id tokens.
package token

import (
	"bytes"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf16"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
)

// Use tells an access token from an id token; both have the type "JWT".
type Use string

// The uses.
const (
	Access Use = "access"
	ID     Use = "id"
)

// Membership is a tenant and the user's role in it.
type Membership struct {
	UUID uuid.UUID `json:"uuid"`
	Role string    `json:"role"`
}

// Claims are a token's payload.
type Claims struct {
	jwt.RegisteredClaims
	// App replaces the embedded Audience, which the library would write as a list and not as a string.
	App      uuid.UUID    `json:"aud"`
	Use      Use          `json:"token_use"`
	Session  uuid.UUID    `json:"sid"`
	AuthTime int64        `json:"auth_time"`
	Tenants  []Membership `json:"tenants"`
	// TenantsTruncated is set if the user has more tenants than the app lets a token hold.
	TenantsTruncated bool   `json:"tenants_truncated,omitempty"`
	Scope            string `json:"scope,omitempty"`

	Nonce string `json:"nonce,omitempty"`
	Identity
}

// Identity is OpenID Connect's standard claims about a user.
type Identity struct {
	Email               string   `json:"email,omitempty"`
	EmailVerified       *bool    `json:"email_verified,omitempty"`
	Name                *string  `json:"name,omitempty"`
	GivenName           *string  `json:"given_name,omitempty"`
	FamilyName          *string  `json:"family_name,omitempty"`
	MiddleName          *string  `json:"middle_name,omitempty"`
	Nickname            *string  `json:"nickname,omitempty"`
	PreferredUsername   *string  `json:"preferred_username,omitempty"`
	Profile             *string  `json:"profile,omitempty"`
	Picture             *string  `json:"picture,omitempty"`
	Website             *string  `json:"website,omitempty"`
	Gender              *string  `json:"gender,omitempty"`
	Birthdate           *string  `json:"birthdate,omitempty"`
	Zoneinfo            *string  `json:"zoneinfo,omitempty"`
	Locale              string   `json:"locale,omitempty"`
	UpdatedAt           int64    `json:"updated_at,omitempty"`
	PhoneNumber         *string  `json:"phone_number,omitempty"`
	PhoneNumberVerified *bool    `json:"phone_number_verified,omitempty"`
	Address             *Address `json:"address,omitempty"`
}

// Address is the claim of that name.
type Address struct {
	Street     string  `json:"street_address,omitempty"`
	Locality   *string `json:"locality,omitempty"`
	Region     *string `json:"region,omitempty"`
	PostalCode *string `json:"postal_code,omitempty"`
	Country    *string `json:"country,omitempty"`
}

// MarshalJSON escapes each character that could put a - or _ into the payload's base64url.
// The Userdocks client decodes the payload with atob, which fails on those two.
func (c Claims) MarshalJSON() ([]byte, error) {
	type plain Claims
	encoded, err := json.Marshal(plain(c))
	var safe bytes.Buffer
	for _, r := range string(encoded) {
		if r < '~' && r != '>' && r != '?' {
			safe.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&safe, `\u%04x`, unit)
		}
	}
	return safe.Bytes(), err
}

// Sign returns an RS256 token.
func Sign(claims Claims, keyID uuid.UUID, key *rsa.PrivateKey) (string, error) {
	token := jwt.NewWithClaims(jwt.SigningMethodRS256, claims)
	token.Header["kid"] = keyID.String()
	return token.SignedString(key)
}

// ErrInvalid is every refusal of a token.
var ErrInvalid = errors.New("invalid token")

// KeyFinder returns a public key and the app that it belongs to.
type KeyFinder func(keyID uuid.UUID) (key *rsa.PublicKey, app uuid.UUID, err error)

// VerifyAccess returns the claims of a valid access token. Its error is
// ErrInvalid, or one from find.
func VerifyAccess(raw string, find KeyFinder) (Claims, error) {
	return verify(raw, Access, find, jwt.WithExpirationRequired())
}

// VerifyHint is VerifyAccess for an id token, which may have expired.
func VerifyHint(raw string, find KeyFinder) (Claims, error) {
	return verify(raw, ID, find, jwt.WithoutClaimsValidation())
}

func verify(raw string, use Use, find KeyFinder, expiry jwt.ParserOption) (Claims, error) {
	var (
		claims  Claims
		owner   uuid.UUID
		findErr error
	)
	_, err := jwt.ParseWithClaims(raw, &claims, func(t *jwt.Token) (any, error) {
		name, _ := t.Header["kid"].(string)
		keyID, err := uuid.Parse(name)
		if err != nil {
			return nil, err
		}
		var key *rsa.PublicKey
		key, owner, findErr = find(keyID)
		return key, findErr
	}, jwt.WithValidMethods([]string{"RS256"}), expiry, jwt.WithStrictDecoding())
	switch {
	case findErr != nil:
		return Claims{}, findErr
	case err != nil || claims.Use != use || claims.App != owner:
		return Claims{}, ErrInvalid
	}
	return claims, nil
}

package onboarding

import (
	"context"
	"crypto/rsa"
	"crypto/x509"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account/token"
	"github.com/gangway/gangway/store"
)

// Holder returns the user and the session of an access token, or token.ErrInvalid.
// It looks the session up, so that a token is refused as soon as its sign-in has ended.
func (t *Tokens) Holder(ctx context.Context, accessToken string) (user store.Account, session uuid.UUID, err error) {
	user, claims, err := t.holder(ctx, accessToken)
	return user, claims.Session, err
}

// WholeHolder is Holder for a caller who needs the whole user, which then takes no second query.
func (t *Tokens) WholeHolder(ctx context.Context, accessToken string) (user store.User, session uuid.UUID, err error) {
	user, claims, err := lookUpHolder(ctx, t, accessToken, t.store.Sessions.SignedUser)
	return user, claims.Session, err
}

func (t *Tokens) holder(ctx context.Context, accessToken string) (store.Account, token.Claims, error) {
	return lookUpHolder(ctx, t, accessToken, t.store.Sessions.SignedHolder)
}

// lookUpHolder verifies the token with a key from memory. The query for its holder checks that the key has not been retired since.
func lookUpHolder[T any](ctx context.Context, t *Tokens, accessToken string, read func(context.Context, store.SignedSession) (T, error)) (holder T, claims token.Claims, err error) {
	var keyID uuid.UUID
	claims, err = token.VerifyAccess(accessToken, func(id uuid.UUID) (*rsa.PublicKey, uuid.UUID, error) {
		keyID = id
		kept, _ := t.verifiers.Load(id)
		if known, found := kept.(verifier); found {
			return known.key, known.app, nil
		}
		return t.keyFinder(ctx)(id)
	})
	if err == nil {
		holder, err = read(ctx, store.SignedSession{App: claims.App, Session: claims.Session, Key: keyID})
	}
	if errors.Is(err, store.ErrNotFound) {
		err = token.ErrInvalid
	}
	return holder, claims, err
}

type verifier struct {
	key *rsa.PublicKey
	app uuid.UUID
}

// keyFinder finds only keys that are published now.
func (t *Tokens) keyFinder(ctx context.Context) token.KeyFinder {
	return func(id uuid.UUID) (*rsa.PublicKey, uuid.UUID, error) {
		stored, err := t.store.SigningKeys.Public(ctx, id)
		if err != nil {
			return nil, uuid.Nil, err
		}
		key, err := x509.ParsePKCS1PublicKey(stored.DER)
		if err == nil {
			t.verifiers.Store(id, verifier{key, stored.AppUUID})
		}
		return key, stored.AppUUID, err
	}
}

package store

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
)

// SigningKeys holds each app's RSA keys for tokens, encrypted at rest.
type SigningKeys struct{ db *database }

// PublicKey verifies an app's tokens.
type PublicKey struct {
	UUID      uuid.UUID
	AppUUID   uuid.UUID
	DER       []byte // PKCS #1
	CreatedAt Time
}

const (
	currentKey      = ` FROM signing_keys WHERE expires_at IS NULL `
	publishedKeys   = ` FROM signing_keys WHERE (expires_at IS NULL OR expires_at > now()) `
	selectPublicKey = `SELECT id, app_id, public_der, created_at` + publishedKeys
)

// Current returns the key that signs the app's tokens, making it on first use.
func (k SigningKeys) Current(ctx context.Context, app uuid.UUID) (uuid.UUID, *rsa.PrivateKey, error) {
	type row struct {
		ID     uuid.UUID
		Sealed []byte
	}
	for {
		current, err := one[row](ctx, k.db.pool, `SELECT id, sealed_key`+currentKey+`AND app_id = $1`, app)
		if errors.Is(err, ErrNotFound) {
			if err = k.create(ctx, app); err == nil {
				continue // read it back, because another process may have made one first
			}
		}
		if err != nil {
			return uuid.Nil, nil, err
		}
		// Parsing costs about as much as a signature, and the key of an id never changes.
		kept, _ := k.db.privateKeys.Load(current.ID)
		if key, found := kept.(*rsa.PrivateKey); found {
			return current.ID, key, nil
		}
		der, err := k.db.keyring.Open(current.ID, current.Sealed)
		if err != nil {
			return uuid.Nil, nil, err
		}
		key, err := x509.ParsePKCS1PrivateKey(der)
		if err == nil {
			k.db.privateKeys.Store(current.ID, key)
		}
		return current.ID, key, err
	}
}

func (k SigningKeys) create(ctx context.Context, app uuid.UUID) error {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return err
	}
	id := account.NewID()
	return exec(ctx, k.db.pool, `INSERT INTO signing_keys (id, app_id, public_der, sealed_key) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`,
		id, app, x509.MarshalPKCS1PublicKey(&key.PublicKey), k.db.keyring.Seal(id, x509.MarshalPKCS1PrivateKey(key)))
}

// Published returns the keys that verify the app's tokens, the current one first.
func (k SigningKeys) Published(ctx context.Context, app uuid.UUID) ([]PublicKey, error) {
	if _, _, err := k.Current(ctx, app); err != nil {
		return nil, err
	}
	return all[PublicKey](ctx, k.db.pool, selectPublicKey+`AND app_id = $1 ORDER BY created_at DESC`, app)
}

// Public returns one published key.
func (k SigningKeys) Public(ctx context.Context, id uuid.UUID) (PublicKey, error) {
	return one[PublicKey](ctx, k.db.pool, selectPublicKey+`AND id = $1`, id)
}

// Retire stops signing with the app's present key, so that the next token gets a new one.
// The old keys still verify tokens, for overlap at most.
func (k SigningKeys) Retire(ctx context.Context, app uuid.UUID, overlap time.Duration) error {
	return exec(ctx, k.db.pool, `UPDATE signing_keys SET expires_at = least(expires_at, now() + $2::interval) WHERE app_id = $1`, app, overlap)
}

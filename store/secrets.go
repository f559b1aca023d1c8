package store

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/secret"
)

// Unlock gives the Store the keys for its secrets, and fails if they are not this database's. On a
// new database it makes them so. Call it before other goroutines use the Store.
func (s *Store) Unlock(ctx context.Context, keyring *secret.Keyring) error {
	err := exec(ctx, s.db.pool, `INSERT INTO installation VALUES ($1, $2) ON CONFLICT DO NOTHING`,
		uuid.Nil, keyring.Seal(uuid.Nil, secret.Random()))
	if err != nil {
		return err
	}
	s.db.keyring = keyring
	s.db.pepper, err = s.openPepper(ctx, keyring)
	return err
}

// CheckSecret is Unlock's check alone: it writes nothing.
func (s *Store) CheckSecret(ctx context.Context, keyring *secret.Keyring) error {
	if _, err := s.openPepper(ctx, keyring); !errors.Is(err, ErrNotFound) {
		return err
	}
	return nil
}

func (s *Store) openPepper(ctx context.Context, keyring *secret.Keyring) ([]byte, error) {
	sealed, err := scalar[[]byte](ctx, s.db.pool, `SELECT sealed_pepper FROM installation`)
	if err != nil {
		return nil, err
	}
	return keyring.Open(uuid.Nil, sealed)
}

// Pepper is a key for hashes that must not change when the secret does.
func (s *Store) Pepper() []byte { return s.db.pepper }

var sealedColumns = map[string]string{
	"installation": "sealed_pepper", "webhooks": "sealed_secret", "old_webhook_secrets": "sealed_secret", "signing_keys": "sealed_key",
}

// Reseal encrypts every stored secret under the current GANGWAY_SECRET, after
// which the previous one is not needed. It returns how many there are.
func (s *Store) Reseal(ctx context.Context) (int, error) {
	type row struct {
		ID     uuid.UUID
		Sealed []byte
	}
	return inTransaction(ctx, s.db, func(tx *transaction) (count int, err error) {
		for table, column := range sealedColumns {
			rows, err := all[row](ctx, tx, "SELECT id, "+column+" FROM "+table+" FOR UPDATE")
			if err != nil {
				return 0, err
			}
			for _, r := range rows {
				plain, err := s.db.keyring.Open(r.ID, r.Sealed)
				if err != nil {
					return 0, err
				}
				tx.batch.Queue("UPDATE "+table+" SET "+column+" = $2 WHERE id = $1", r.ID, s.db.keyring.Seal(r.ID, plain))
			}
			count += len(rows)
		}
		return count, nil
	})
}

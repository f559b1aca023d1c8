package store

import (
	"bytes"
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/secret"
)

// Idempotency ties a sign-up to a client's key.
type Idempotency struct {
	Key     string
	Request []byte // canonical, and without the password: only a fast hash of it is stored
}

func (i Idempotency) fingerprint(pepper []byte) []byte {
	return secret.MAC(pepper, "request", string(i.Request))
}

func (o *outbox) addAnswer(s SignUp, pepper []byte, user User) {
	i := s.Idempotency
	if i == nil {
		return
	}
	key := secret.Digest(i.Key)
	o.batch.Queue(`DELETE FROM idempotency_keys WHERE app_id = $1 AND key_hash = $2 AND expires_at <= now()`, user.AppUUID, key)
	o.batch.Queue(`INSERT INTO idempotency_keys (app_id, key_hash, fingerprint, password_hash, user_id, answer) VALUES ($1, $2, $3, $4, $5, $6)`,
		user.AppUUID, key, i.fingerprint(pepper), s.PasswordHash, user.UUID, user)
}

// Replay returns the answer that the key got in the last 24 hours, or ErrNotFound.
// The caller must check the request's password against the hash.
func (u Users) Replay(ctx context.Context, app uuid.UUID, i Idempotency) (answer User, passwordHash string, err error) {
	var fingerprint []byte
	err = u.db.pool.QueryRow(ctx, `
		SELECT fingerprint, password_hash, answer FROM idempotency_keys WHERE app_id = $1 AND key_hash = $2 AND expires_at > now()`,
		app, secret.Digest(i.Key)).Scan(&fingerprint, &passwordHash, &answer)
	if err == nil && !bytes.Equal(fingerprint, i.fingerprint(u.db.pepper)) {
		return User{}, "", ErrIdempotencyMismatch
	}
	return answer, passwordHash, noRows(err)
}

package store

import (
	"context"
	"crypto/subtle"
	"slices"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/secret"
)

// KeyType says what an API key may do. A write key may also read.
type KeyType string

// The types of key.
const (
	ReadKey  KeyType = "read"
	WriteKey KeyType = "write"
)

// firstKeys names the pair that an app is created with, and their columns. A revoked one has an empty hash, which no key matches.
var firstKeys = map[string]string{"default-read": "read_key_hash", "default-write": "write_key_hash"}

// APIKeys are an app's first two keys in the clear. Only their hashes are stored, so they can be shown only once.
type APIKeys struct {
	Read  string `json:"readKey"`
	Write string `json:"writeKey"`
}

func (t KeyType) draw() string { return secret.NewToken("gw_" + string(t) + "_") }

// NewAPIKeys draws a pair of keys.
func NewAPIKeys() APIKeys { return APIKeys{Read: ReadKey.draw(), Write: WriteKey.draw()} }

// NamedKey is what is known of an API key.
type NamedKey struct {
	Name       string  `json:"name"`
	Type       KeyType `json:"type"`
	CreatedAt  *Time   `json:"createdAt"` // nil for the first pair
	LastUsedAt *Time   `json:"lastUsedAt"`
}

// keyHashes selects the hashes of an app's read keys, and those of its write keys.
const keyHashes = `read_key_hash || ARRAY(SELECT key_hash FROM api_keys WHERE app_id = apps.id AND type = 'read'),
	write_key_hash || ARRAY(SELECT key_hash FROM api_keys WHERE app_id = apps.id AND type = 'write')`

// Grants says what key may do in this app.
func (a *App) Grants(key string) (read, write bool) {
	digest := secret.Digest(key)
	matches := func(hash []byte) bool { return subtle.ConstantTimeCompare(digest, hash) == 1 }
	write = slices.ContainsFunc(a.writeKeyHashes, matches)
	return write || slices.ContainsFunc(a.readKeyHashes, matches), write
}

// ReplaceKeys ends the app's first pair of keys at once. Its other keys stay.
func (a Apps) ReplaceKeys(ctx context.Context, id uuid.UUID, keys APIKeys) error {
	return change(ctx, a.db.pool, `UPDATE apps SET read_key_hash = $2, write_key_hash = $3, updated_at = now() WHERE id = $1`,
		id, secret.Digest(keys.Read), secret.Digest(keys.Write))
}

// AddKey returns a new key in the clear.
func (a Apps) AddKey(ctx context.Context, app uuid.UUID, name string, keyType KeyType) (string, error) {
	errTaken := problem.New("taken", "The app has a key with this name. Revoke it, or choose another name.")
	if firstKeys[name] != "" {
		return "", problem.New("taken", "This name is kept for one of the keys that rotate-keys makes.")
	}
	key := keyType.draw()
	err := change(ctx, a.db.pool, `INSERT INTO api_keys (app_id, name, type, key_hash) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`,
		app, name, keyType, secret.Digest(key))
	return key, missingAs(err, errTaken)
}

// Keys returns the keys that work, oldest first.
func (a Apps) Keys(ctx context.Context, app uuid.UUID) ([]NamedKey, error) {
	return all[NamedKey](ctx, a.db.pool, `
		SELECT name, type, created_at, used_at FROM (
			SELECT name, type, created_at, key_hash FROM api_keys WHERE app_id = $1
			UNION ALL SELECT 'default-read', 'read', NULL, read_key_hash FROM apps WHERE id = $1
			UNION ALL SELECT 'default-write', 'write', NULL, write_key_hash FROM apps WHERE id = $1) keys
		LEFT JOIN api_key_uses USING (key_hash) WHERE key_hash <> '' ORDER BY created_at NULLS FIRST, name`, app)
}

// RevokeKey ends a key at once.
func (a Apps) RevokeKey(ctx context.Context, app uuid.UUID, name string) error {
	if column := firstKeys[name]; column != "" {
		return change(ctx, a.db.pool, `UPDATE apps SET `+column+` = '', updated_at = now() WHERE id = $1 AND `+column+` <> ''`, app)
	}
	return change(ctx, a.db.pool, `DELETE FROM api_keys WHERE app_id = $1 AND name = $2`, app, name)
}

// NoteKeyUse records that a valid key is being used.
func (a Apps) NoteKeyUse(ctx context.Context, key string) error {
	return exec(ctx, a.db.pool, `INSERT INTO api_key_uses (key_hash) VALUES ($1) ON CONFLICT (key_hash) DO UPDATE SET used_at = now()`, secret.Digest(key))
}

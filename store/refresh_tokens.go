package store

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/secret"
)

const refreshPrefix = "gw_refresh_"

// Refresh trades a refresh token for its successor. Within the app's grace period a used token gets the same
// successor again, for a second tab or a lost answer. So a thief and the owner stay on one chain of tokens.
// Sooner or later one of them uses a token after its grace period, and that ends the whole session.
func (s Sessions) Refresh(ctx context.Context, app *App, token string) (Session, error) {
	renewal, err := s.RefreshBy(ctx, app, Userdocks, token)
	return renewal.Session, err
}

// Renewal is a refreshed session, and what else its new tokens are made from.
type Renewal struct {
	Session
	User       User      // without the metadata
	SigningKey uuid.UUID // the id of the app's current one, if it has one
}

var errRefreshToken = problem.New("invalid_grant", "The refresh token is unknown, used or expired. Sign in again.").On("refresh_token")

// RefreshBy is Refresh for either protocol. A token's first use, which is nearly every one, takes one statement.
func (s Sessions) RefreshBy(ctx context.Context, app *App, protocol Protocol, token string) (Renewal, error) {
	type use struct {
		Renewal
		Seed []byte // of the successor; nil if the grace period is over
	}
	for seed := secret.Random(); ; {
		successor := refreshPrefix + hex.EncodeToString(secret.MAC(s.db.pepper, "successor", string(seed), token))
		found, err := one[use](ctx, s.db.pool, `
			WITH session AS (
				SELECT * FROM sessions WHERE app_id = $4 AND id = (SELECT session_id FROM refresh_tokens WHERE token_hash = $5 AND expires_at > now()) FOR UPDATE),
			used AS (
				UPDATE refresh_tokens SET used_at = coalesce(used_at, clock_timestamp()), successor_seed = coalesce(successor_seed, $6)
				WHERE token_hash = $5 AND EXISTS (SELECT FROM session) AND (used_at IS NULL OR used_at > clock_timestamp() - $7::interval) RETURNING successor_seed),
			ended AS (DELETE FROM sessions WHERE id = (SELECT id FROM session) AND NOT EXISTS (SELECT FROM used)),
			earned AS (SELECT id, parent_id FROM session, used WHERE successor_seed = $6), `+extension+`
			SELECT `+sessionColumns+`, (SELECT `+userJSON+` FROM users u WHERE u.id = session.user_id), (SELECT id`+currentKey+`AND app_id = $4),
				(SELECT successor_seed FROM used) FROM session`,
			append(s.extensionArgs(app, protocol, successor), app.UUID, s.digest(protocol, token), seed, app.RefreshGrace())...)
		switch {
		case err != nil || found.Seed == nil:
			return Renewal{}, missingAs(cmp.Or(err, ErrNotFound), errRefreshToken)
		case bytes.Equal(found.Seed, seed):
			found.RefreshToken = successor
			return found.Renewal, nil
		}
		seed = found.Seed // an earlier use has chosen the successor
	}
}

// extension is the part of a statement that stores a refresh token of the session in "earned", unless it is there already. It prolongs
// the session, and the browser's sign-in that it came from. That one is skipped while it is locked, because it may be ending.
const extension = `
	stored AS (INSERT INTO refresh_tokens (token_hash, session_id, expires_at) SELECT $1, id, now() + $2::interval FROM earned ON CONFLICT DO NOTHING),
	prolonged AS (
		UPDATE sessions SET expires_at = now() + $3::interval, refreshed_at = now()
		WHERE id IN ((SELECT id FROM earned), (SELECT id FROM sessions WHERE id = (SELECT parent_id FROM earned) FOR NO KEY UPDATE SKIP LOCKED)))`

// extensionArgs are the first three arguments of a statement with extension.
func (s Sessions) extensionArgs(app *App, protocol Protocol, refreshToken string) []any {
	return []any{s.digest(protocol, refreshToken), app.RefreshTokenLifetime.Duration(), max(app.RefreshTokenLifetime, app.AccessTokenLifetime).Duration()}
}

// Revoke ends the session of an OpenID refresh token, if there is one.
func (s Sessions) Revoke(ctx context.Context, app uuid.UUID, refreshToken string) error {
	return exec(ctx, s.db.pool, `DELETE FROM sessions WHERE app_id = $1 AND id = (SELECT session_id FROM refresh_tokens WHERE token_hash = $2)`,
		app, s.digest(OpenID, refreshToken))
}

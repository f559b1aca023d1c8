package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/secret"
)

const (
	codeLifetime = time.Minute
	refreshGrace = 5 * time.Second // two tabs may refresh with one token
)

// Sessions holds the sign-ins. Each is one family of refresh tokens.
type Sessions struct{ db *database }

// Session is a sign-in that has just earned tokens.
type Session struct {
	UUID         uuid.UUID
	UserUUID     uuid.UUID
	RedirectURI  string
	Scope        string
	CreatedAt    time.Time
	RefreshToken string `db:"-"`
}

const sessionColumns = `id, user_id, redirect_uri, scope, created_at`

// CodeBinding is what a code's redeemer must repeat.
type CodeBinding struct {
	RedirectURI string
	State       string
	Challenge   string // PKCE; empty without it
}

// Start opens a session and returns its code. It refuses if the password was
// changed or the user disabled since account was read.
func (s Sessions) Start(ctx context.Context, user Account, binding CodeBinding) (code string, err error) {
	code = secret.NewToken("")
	err = change(ctx, s.db.pool, `
		INSERT INTO sessions (id, app_id, user_id, code_hash, redirect_uri, state, challenge, expires_at)
		SELECT $3, app_id, id, $4, $5, $6, $7, now() + $8::interval FROM users WHERE id = $1 AND password_hash = $2 AND NOT disabled FOR SHARE`,
		user.UUID, user.PasswordHash, account.NewID(), secret.Digest(code), binding.RedirectURI, binding.State, binding.Challenge, codeLifetime)
	return code, missingAs(err, ErrCredentials)
}

// Redemption trades a code for tokens.
type Redemption struct {
	Code    string
	Binding CodeBinding
	Scope   string
}

// Redeem uses up a code.
func (s Sessions) Redeem(ctx context.Context, app *App, r Redemption) (Session, error) {
	return inTransaction(ctx, s.db, func(tx *transaction) (Session, error) {
		session, err := one[Session](ctx, tx, `
			UPDATE sessions SET code_hash = NULL, scope = $6
			WHERE code_hash = $1 AND app_id = $2 AND redirect_uri = $3 AND state = $4 AND challenge = $5 AND expires_at > now()
			RETURNING `+sessionColumns,
			secret.Digest(r.Code), app.UUID, r.Binding.RedirectURI, r.Binding.State, r.Binding.Challenge, r.Scope)
		if err != nil {
			return Session{}, missingAs(err, problem.New("invalid_grant",
				"The code is unknown, used or expired, or client_id, redirect_uri, state or code_verifier differs from the sign-in.").On("code"))
		}
		return tx.extend(session, app), nil
	})
}

// Refresh trades a refresh token for the next one. If a used token comes back after
// the grace period, someone has copied it, so the whole session ends.
func (s Sessions) Refresh(ctx context.Context, app *App, token string) (Session, error) {
	errGrant := problem.New("invalid_grant", "The refresh token is unknown, used or expired. Sign in again.").On("refresh_token")
	digest := secret.Digest(token)
	session, err := inTransaction(ctx, s.db, func(tx *transaction) (Session, error) {
		session, err := one[Session](ctx, tx, `
			SELECT `+sessionColumns+` FROM sessions
			WHERE app_id = $1 AND id = (SELECT session_id FROM refresh_tokens WHERE token_hash = $2 AND expires_at > now()) FOR UPDATE`,
			app.UUID, digest)
		if err != nil {
			return Session{}, err
		}
		fresh, err := scalar[bool](ctx, tx, `
			UPDATE refresh_tokens SET used_at = coalesce(used_at, now()) WHERE token_hash = $1 RETURNING used_at > now() - $2::interval`,
			digest, refreshGrace)
		if err != nil {
			return Session{}, err
		}
		if !fresh {
			return Session{}, exec(ctx, tx, `DELETE FROM sessions WHERE id = $1`, session.UUID)
		}
		return tx.extend(session, app), nil
	})
	if err == nil && session.RefreshToken == "" {
		return Session{}, errGrant
	}
	return session, missingAs(err, errGrant)
}

func (o *outbox) extend(session Session, app *App) Session {
	session.RefreshToken = secret.NewToken("gw_refresh_")
	o.batch.Queue(`INSERT INTO refresh_tokens (token_hash, session_id, expires_at) VALUES ($1, $2, now() + $3::interval)`,
		secret.Digest(session.RefreshToken), session.UUID, app.RefreshTokenLifetime.Duration())
	o.batch.Queue(`UPDATE sessions SET expires_at = now() + $2::interval WHERE id = $1`,
		session.UUID, max(app.RefreshTokenLifetime, app.AccessTokenLifetime).Duration())
	return session
}

// Holder returns the account of a session that has not ended.
func (s Sessions) Holder(ctx context.Context, app, session uuid.UUID) (Account, error) {
	return one[Account](ctx, s.db.pool, selectAccount+`JOIN sessions s ON s.user_id = u.id WHERE s.id = $2 AND s.app_id = $1`, app, session)
}

// End signs a session out.
func (s Sessions) End(ctx context.Context, session uuid.UUID) error {
	return exec(ctx, s.db.pool, `DELETE FROM sessions WHERE id = $1`, session)
}

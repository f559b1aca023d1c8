package store

import (
	"context"
	"encoding/hex"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/secret"
)

const codeLifetime = time.Minute

// Sessions holds the sign-ins. Each is one family of refresh tokens.
type Sessions struct{ db *database }

// Session is a sign-in that has just earned tokens.
type Session struct {
	UUID         uuid.UUID
	UserUUID     uuid.UUID
	RedirectURI  string
	Scope        string
	CreatedAt    time.Time
	AuthTime     time.Time
	Nonce        string
	RefreshToken string `db:"-"`
}

const sessionColumns = `id, user_id, redirect_uri, scope, created_at, coalesce(auth_time, created_at), coalesce(nonce, '')`

// Protocol says at which endpoint a code or refresh token is traded.
type Protocol int

// The protocols.
const (
	Userdocks Protocol = iota
	OpenID
)

// digest differs by protocol, so that no release takes an OpenID Connect token at /tokens, where it asks for no client secret.
func (s Sessions) digest(protocol Protocol, token string) []byte {
	if protocol == OpenID {
		return secret.MAC(s.db.pepper, "openid", token)
	}
	return secret.Digest(token)
}

// CodeBinding is what a code's redeemer must repeat.
type CodeBinding struct {
	RedirectURI string
	State       string
	Challenge   string // PKCE; empty without it
}

// Start is Open for a session of which nothing else is known.
func (s Sessions) Start(ctx context.Context, user Account, binding CodeBinding) (code string, err error) {
	return s.Open(ctx, user, NewSession{Binding: binding})
}

// NewSession describes a sign-in.
type NewSession struct {
	Binding   CodeBinding
	UserAgent string // helps the user to recognise it
}

// Open opens a session and returns its code. It refuses if the password was
// changed or the user disabled since their account was read.
func (s Sessions) Open(ctx context.Context, user Account, session NewSession) (code string, err error) {
	code, binding := secret.NewToken(""), session.Binding
	err = change(ctx, s.db.pool, `
		INSERT INTO sessions (id, app_id, user_id, code_hash, redirect_uri, state, challenge, expires_at, user_agent)
		SELECT $3, app_id, id, $4, $5, $6, $7, now() + $8::interval, nullif($9, '') FROM users WHERE id = $1 AND password_hash = $2 AND NOT disabled FOR SHARE`,
		user.UUID, user.PasswordHash, account.NewID(), secret.Digest(code), binding.RedirectURI, binding.State, binding.Challenge, codeLifetime,
		storable(session.UserAgent))
	return code, missingAs(err, ErrCredentials)
}

// Redemption trades a code for tokens.
type Redemption struct {
	Code     string
	Binding  CodeBinding
	Scope    string // OpenID ignores it, and keeps the scope that was authorized
	Protocol Protocol
}

// Redeem uses up a code. With OpenID, or if the app requires PKCE, a second use ends the session, because one of the
// two users must be a thief. Only a use with the right verifier counts, or anyone who saw the code could end it.
func (s Sessions) Redeem(ctx context.Context, app *App, r Redemption) (Session, error) {
	const bound = ` AND app_id = $2 AND redirect_uri = $3 AND state = $4 AND challenge = $5`
	watchReuse := app.RequirePKCE || r.Protocol == OpenID
	args := []any{s.digest(r.Protocol, r.Code), app.UUID, r.Binding.RedirectURI, r.Binding.State, r.Binding.Challenge}
	session, err := inTransaction(ctx, s.db, func(tx *transaction) (Session, error) {
		session, err := one[Session](ctx, tx, `
			UPDATE sessions SET code_hash = NULL, used_code_hash = CASE WHEN $7 THEN code_hash END, scope = CASE WHEN parent_id IS NULL THEN $6 ELSE scope END
			WHERE code_hash = $1`+bound+` AND expires_at > now() RETURNING `+sessionColumns, append(args, r.Scope, watchReuse)...)
		if err != nil {
			return Session{}, err
		}
		tx.noteStep(stepSignedIn, session.UserUUID)
		return s.extend(tx, session, app, r.Protocol, secret.NewToken(refreshPrefix)), nil
	})
	if errors.Is(err, ErrNotFound) && watchReuse {
		if err := exec(ctx, s.db.pool, `DELETE FROM sessions WHERE used_code_hash = $1`+bound, args...); err != nil {
			return Session{}, err
		}
	}
	return session, missingAs(err, problem.New("invalid_grant",
		"The code is unknown, used or expired, or client_id, redirect_uri, state or code_verifier differs from the sign-in.").On("code"))
}

const refreshPrefix = "gw_refresh_"

// Refresh trades a refresh token for its successor. Within the app's grace period a used token gets the same
// successor again, for a second tab or a lost answer. So a thief and the owner stay on one chain of tokens.
// Sooner or later one of them uses a token after its grace period, and that ends the whole session.
func (s Sessions) Refresh(ctx context.Context, app *App, token string) (Session, error) {
	return s.RefreshBy(ctx, app, Userdocks, token)
}

// RefreshBy is Refresh for either protocol.
func (s Sessions) RefreshBy(ctx context.Context, app *App, protocol Protocol, token string) (Session, error) {
	errGrant := problem.New("invalid_grant", "The refresh token is unknown, used or expired. Sign in again.").On("refresh_token")
	digest := s.digest(protocol, token)
	session, err := inTransaction(ctx, s.db, func(tx *transaction) (Session, error) {
		session, err := one[Session](ctx, tx, `
			SELECT `+sessionColumns+` FROM sessions
			WHERE app_id = $1 AND id = (SELECT session_id FROM refresh_tokens WHERE token_hash = $2 AND expires_at > now()) FOR UPDATE`,
			app.UUID, digest)
		if err != nil {
			return Session{}, err
		}
		seed, err := scalar[[]byte](ctx, tx, `
			UPDATE refresh_tokens SET used_at = coalesce(used_at, clock_timestamp()), successor_seed = coalesce(successor_seed, $3)
			WHERE token_hash = $1 AND (used_at IS NULL OR used_at > clock_timestamp() - $2::interval) RETURNING successor_seed`,
			digest, app.RefreshGrace(), secret.Random())
		if errors.Is(err, ErrNotFound) {
			return Session{}, exec(ctx, tx, `DELETE FROM sessions WHERE id = $1`, session.UUID)
		} else if err != nil {
			return Session{}, err
		}
		successor := refreshPrefix + hex.EncodeToString(secret.MAC(s.db.pepper, "successor", string(seed), token))
		return s.extend(tx, session, app, protocol, successor), nil
	})
	if ended := err == nil && session.RefreshToken == ""; ended {
		return Session{}, errGrant
	}
	return session, missingAs(err, errGrant)
}

// extend stores the session's next refresh token, unless it is there already. It prolongs the session, and
// the browser's sign-in that it came from. That one is skipped while it is locked, because it may be ending.
func (s Sessions) extend(tx *transaction, session Session, app *App, protocol Protocol, refreshToken string) Session {
	session.RefreshToken = refreshToken
	tx.batch.Queue(`INSERT INTO refresh_tokens (token_hash, session_id, expires_at) VALUES ($1, $2, now() + $3::interval) ON CONFLICT DO NOTHING`,
		s.digest(protocol, refreshToken), session.UUID, app.RefreshTokenLifetime.Duration())
	tx.batch.Queue(`
		UPDATE sessions SET expires_at = now() + $1::interval, refreshed_at = now()
		WHERE id = ANY (ARRAY(SELECT id FROM sessions WHERE id IN ($2, `+signInOf+`) FOR NO KEY UPDATE SKIP LOCKED))`,
		max(app.RefreshTokenLifetime, app.AccessTokenLifetime).Duration(), session.UUID)
	return session
}

// Revoke ends the session of an OpenID refresh token, if there is one.
func (s Sessions) Revoke(ctx context.Context, app uuid.UUID, refreshToken string) error {
	return exec(ctx, s.db.pool, `DELETE FROM sessions WHERE app_id = $1 AND id = (SELECT session_id FROM refresh_tokens WHERE token_hash = $2)`,
		app, s.digest(OpenID, refreshToken))
}

// End signs a session out.
func (s Sessions) End(ctx context.Context, session uuid.UUID) error {
	return exec(ctx, s.db.pool, `DELETE FROM sessions WHERE id = $1`, session)
}

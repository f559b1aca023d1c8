package store

import (
	"context"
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
		session.RefreshToken = secret.NewToken(refreshPrefix)
		tx.batch.Queue(`WITH earned AS (SELECT id, parent_id FROM sessions WHERE id = $4), `+extension+` SELECT`,
			append(s.extensionArgs(app, r.Protocol, session.RefreshToken), session.UUID)...)
		return session, nil
	})
	if errors.Is(err, ErrNotFound) && watchReuse {
		if err := exec(ctx, s.db.pool, `DELETE FROM sessions WHERE used_code_hash = $1`+bound, args...); err != nil {
			return Session{}, err
		}
	}
	return session, missingAs(err, problem.New("invalid_grant",
		"The code is unknown, used or expired, or client_id, redirect_uri, state or code_verifier differs from the sign-in.").On("code"))
}

// End signs a session out.
func (s Sessions) End(ctx context.Context, session uuid.UUID) error {
	return exec(ctx, s.db.pool, `DELETE FROM sessions WHERE id = $1`, session)
}

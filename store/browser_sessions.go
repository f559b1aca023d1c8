package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/secret"
)

// Browser is a sign-in on the hosted pages, which a cookie stands for.
type Browser struct {
	Account
	Session  uuid.UUID
	AuthTime time.Time // when the password was last given
}

// NewBrowser describes a sign-in on the hosted pages.
type NewBrowser struct {
	URL, UserAgent string
	Lifetime       time.Duration
	Age            time.Duration // since the password was given
	OldCookie      string        // what the browser has now, or ""
}

// OpenBrowser signs a browser in, and returns its new cookie. The old one stops working. If that was the same
// user's, their sign-in goes on, with the tokens that it has earned. It refuses like Open.
func (s Sessions) OpenBrowser(ctx context.Context, checked Account, b NewBrowser) (cookie string, err error) {
	cookie = secret.NewToken("")
	return cookie, s.db.transact(ctx, func(tx *transaction) error {
		user, err := lockAsRead(ctx, tx, checked)
		if err != nil {
			return err
		}
		tx.noteStep(stepSignedIn, user.UUID)
		return exec(ctx, tx, `
			WITH ended AS (DELETE FROM sessions WHERE cookie_hash = $3 AND app_id = $1 AND user_id <> $2),
			renewed AS (
				UPDATE sessions SET cookie_hash = $4, auth_time = now() - $9::interval, refreshed_at = now(), expires_at = greatest(expires_at, now() + $5::interval)
				WHERE cookie_hash = $3 AND user_id = $2 RETURNING id)
			INSERT INTO sessions (id, app_id, user_id, cookie_hash, auth_time, expires_at, redirect_uri, state, challenge, user_agent)
			SELECT $6, $1, $2, $4, now() - $9::interval, now() + $5::interval, $7, '', '', nullif($8, '') WHERE NOT EXISTS (SELECT FROM renewed)`,
			user.AppUUID, user.UUID, secret.Digest(b.OldCookie), secret.Digest(cookie), b.Lifetime, account.NewID(), b.URL, storable(b.UserAgent), b.Age)
	})
}

// Browser returns the sign-in of a cookie in an app, or ErrNotFound. It needs a confirmed address, as signing in does.
func (s Sessions) Browser(ctx context.Context, app uuid.UUID, cookie string) (Browser, error) {
	return one[Browser](ctx, s.db.pool, `
		SELECT `+accountColumns+`, s.id, s.auth_time FROM sessions s JOIN users u ON u.id = s.user_id
		WHERE s.cookie_hash = $2 AND s.app_id = $1 AND s.expires_at > now() AND u.verified_at IS NOT NULL`, app, secret.Digest(cookie))
}

// Authorization is what an OpenID Connect client has asked for.
type Authorization struct {
	RedirectURI, Challenge, Scope, Nonce string
}

// Authorize starts a child of a browser's sign-in, and returns its code. It returns ErrNotFound if that sign-in has ended.
func (s Sessions) Authorize(ctx context.Context, browser Browser, a Authorization) (code string, err error) {
	code = secret.NewToken("")
	return code, change(ctx, s.db.pool, `
		INSERT INTO sessions (id, app_id, user_id, parent_id, auth_time, code_hash, redirect_uri, state, challenge, scope, nonce, expires_at)
		SELECT $2, app_id, user_id, id, auth_time, $3, $4, '', $5, $6, $7, now() + $8::interval FROM sessions
		WHERE id = $1 AND EXISTS (SELECT FROM users WHERE id = user_id FOR KEY SHARE) FOR KEY SHARE`,
		browser.Session, account.NewID(), s.digest(OpenID, code), a.RedirectURI, a.Challenge, a.Scope, a.Nonce, codeLifetime)
}

// signInOf is the id of the sign-in that the session $2 belongs to: its parent, or else itself.
const signInOf = `coalesce((SELECT parent_id FROM sessions WHERE id = $2), $2)`

// SignInOf returns the entry of OfUser that a session belongs to.
func (s Sessions) SignInOf(ctx context.Context, user, session uuid.UUID) (uuid.UUID, error) {
	return scalar[uuid.UUID](ctx, s.db.pool, `SELECT id FROM sessions WHERE user_id = $1 AND id = `+signInOf, user, session)
}

// EndSignIn ends a session together with the browser's sign-in that it came from, and all others of that.
func (s Sessions) EndSignIn(ctx context.Context, user, session uuid.UUID) error {
	return exec(ctx, s.db.pool, `DELETE FROM sessions WHERE user_id = $1 AND id = `+signInOf, user, session)
}

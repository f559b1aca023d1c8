package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/secret"
)

// Links holds the confirmation and reset links that were mailed.
type Links struct{ db *database }

// Purpose says what a link is for.
type Purpose string

// The purposes of a link.
const (
	Confirm Purpose = "confirm"
	Reset   Purpose = "reset"
)

// Link is a mailed link and the account that it leads to.
type Link struct {
	Account
	Expired bool // also set for a reset link that has been used
	// GrantsMembership is set if the account is a member of someone else's tenant, or invited to one.
	GrantsMembership bool
	// JustUsed is set on a reset link that has changed the password in the last ten minutes.
	JustUsed bool
	// PasswordInDoubt is set if the link was mailed on request, or a second sign-up was tried on the address.
	// Its reader may then be waiting for a link although a stranger chose the password.
	PasswordInDoubt bool
}

// Issue is called before each try to send a job's mail. It returns the recipient
// and the link's token. The link's lifetime starts again with each try, so that a delayed
// mail still has all of it. It returns an ObsoleteError if the user is gone.
func (l Links) Issue(ctx context.Context, job Job, purpose Purpose, lifetime time.Duration) (Account, string, error) {
	token := l.db.keyring.LinkToken(job.UUID)
	account, err := commitOne[Account](ctx, l.db, `
		WITH u AS (SELECT * FROM users WHERE id = $1 FOR KEY SHARE),
		link AS (
			INSERT INTO links (token_hash, user_id, purpose, keep, expires_at, resent)
			SELECT $2, id, $3, invitation_id IS NOT NULL AND $3 = 'confirm', now() + $4::interval, $5 FROM u
			ON CONFLICT (token_hash) DO UPDATE SET expires_at = excluded.expires_at)
		SELECT `+accountColumns+` FROM u`,
		job.UserUUID, secret.Digest(token), purpose, lifetime, job.Data.Resent)
	if err == nil && job.Data.Resent { // the wait for erasure starts again, and may outlast this job's row
		err = exec(ctx, l.db.pool, `UPDATE users SET idle_since = now() WHERE id = $1`, account.UUID)
	}
	return account, token, missingAs(err, errUserErased)
}

// Find returns a link, expired or not, or ErrLinkUnknown.
func (l Links) Find(ctx context.Context, purpose Purpose, token string) (Link, error) {
	return findLink(ctx, l.db.pool, purpose, secret.Digest(token))
}

// inOthersTenant holds for a user u who is a member of a tenant that they have not founded.
const inOthersTenant = `EXISTS (
	SELECT FROM memberships m JOIN tenants t ON t.id = m.tenant_id WHERE m.user_id = u.id AND t.founder_id IS DISTINCT FROM u.id)`

func findLink(ctx context.Context, q querier, purpose Purpose, digest []byte) (Link, error) {
	link, err := one[Link](ctx, q, `
		SELECT `+accountColumns+`, l.used OR l.expires_at <= now(),
			u.invitation_id IS NOT NULL OR `+inOthersTenant+` OR EXISTS (
				SELECT FROM invitations i WHERE i.email_key = u.email_key AND i.app_id = u.app_id AND i.status = 'pending'),
			coalesce(l.used_at > now() - interval '10 minutes', false), l.resent OR u.contested
		FROM links l JOIN users u ON u.id = l.user_id WHERE l.token_hash = $1 AND l.purpose = $2`,
		digest, purpose)
	return link, missingAs(err, ErrLinkUnknown)
}

// lockLink locks the link's account and then reads the link. Of two concurrent
// uses, the second thus waits for the first and sees what it has done.
func lockLink(ctx context.Context, tx *transaction, purpose Purpose, digest []byte) (Link, error) {
	err := exec(ctx, tx, `SELECT FROM users WHERE id = (SELECT user_id FROM links WHERE token_hash = $1) FOR NO KEY UPDATE`, digest)
	if err != nil {
		return Link{}, err
	}
	return findLink(ctx, tx, purpose, digest)
}

// Usable returns why the link cannot be used, or nil.
func (l Link) Usable() error {
	switch {
	case l.Disabled:
		return ErrUserDisabled
	case l.Expired:
		return ErrLinkExpired
	}
	return nil
}

// Confirm proves the address. newPasswordHash, if not empty, replaces the password
// chosen at sign-up. On a confirmed account the link changes nothing.
func (l Links) Confirm(ctx context.Context, token, newPasswordHash string) (User, error) {
	return l.confirm(ctx, secret.Digest(token), newPasswordHash)
}

func (l Links) confirm(ctx context.Context, digest []byte, newPasswordHash string) (User, error) {
	return inTransaction(ctx, l.db, func(tx *transaction) (User, error) {
		link, err := lockLink(ctx, tx, Confirm, digest)
		if err != nil {
			return User{}, err
		}
		if link.Verified && !link.Expired {
			return getUser(ctx, tx, link.AppUUID, link.UUID)
		}
		return redeem(ctx, tx, link, newPasswordHash)
	})
}

// Reset sets a new password, ends all sign-ins, proves the address and tells its owner.
func (l Links) Reset(ctx context.Context, token, passwordHash string) (User, error) {
	return inTransaction(ctx, l.db, func(tx *transaction) (User, error) {
		link, err := lockLink(ctx, tx, Reset, secret.Digest(token))
		if err != nil {
			return User{}, err
		}
		tx.batch.Queue(`UPDATE links SET used_at = now() WHERE token_hash = $1`, secret.Digest(token))
		tx.addPasswordNotice(link.Account)
		return redeem(ctx, tx, link, passwordHash)
	})
}

func redeem(ctx context.Context, tx *transaction, link Link, passwordHash string) (User, error) {
	if err := link.Usable(); err != nil {
		return User{}, err
	}
	if passwordHash != "" {
		if err := replacePassword(ctx, tx, link.Account, passwordHash, uuid.Nil); err != nil {
			return User{}, err
		}
	}
	if err := prove(ctx, tx, link.Account); err != nil {
		return User{}, err
	}
	return getUser(ctx, tx, link.AppUUID, link.UUID)
}

// Disown erases the unconfirmed account of a confirmation link, which frees its address.
func (l Links) Disown(ctx context.Context, token string) error {
	return l.db.transact(ctx, func(tx *transaction) error {
		link, err := lockLink(ctx, tx, Confirm, secret.Digest(token))
		if err != nil {
			return err
		}
		if link.Verified {
			return ErrAlreadyConfirmed
		}
		if link.Established {
			return ErrAskSupport
		}
		if err := link.Usable(); err != nil {
			return err
		}
		tx.batch.Queue(`INSERT INTO disowned_links (token_hash, app_id, locale) VALUES ($1, $2, $3)`, secret.Digest(token), link.AppUUID, link.Locale)
		return l.db.eraseAccount(ctx, tx, link.Account)
	})
}

// Disowned returns the app and the language of a link that Disown has used in the last day, or ErrLinkUnknown.
func (l Links) Disowned(ctx context.Context, token string) (app uuid.UUID, locale string, err error) {
	err = l.db.pool.QueryRow(ctx, `SELECT app_id, locale FROM disowned_links WHERE token_hash = $1 AND expires_at > now()`, secret.Digest(token)).Scan(&app, &locale)
	return app, locale, missingAs(noRows(err), ErrLinkUnknown)
}

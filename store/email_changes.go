package store

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/tasks"
)

// UndoLifetime is how long a former address can take its account back.
const UndoLifetime = 7 * 24 * time.Hour

// EmailChanges holds the changes of address that users have asked for, and the offers to undo them.
type EmailChanges struct{ db *database }

// EmailChange is an offer, mailed to an address, to give the account that address.
type EmailChange struct {
	Account
	ChangeUUID    uuid.UUID
	To, ToKey     string
	Used, Expired bool
	// Invited is set if the address has an open invitation, which the account could then accept.
	Invited bool
}

// EmailChangeRecord is an EmailChange in a user's export.
type EmailChangeRecord struct {
	Email     string `json:"email"`
	IsUndo    bool   `json:"isUndo"`
	CreatedAt Time   `json:"createdAt"`
	ExpiresAt Time   `json:"expiresAt"`
	UsedAt    *Time  `json:"usedAt"`
}

const emailChangeColumns = accountColumns + `, c.id, c.email, c.email_key, c.used_at IS NOT NULL, c.expires_at <= now(),
	EXISTS (SELECT FROM invitations i WHERE i.email_key = c.email_key AND i.app_id = u.app_id AND i.status = 'pending')`

// Usable returns why the offer cannot be taken, or nil.
func (c EmailChange) Usable() error { return Link{Account: c.Account, Expired: c.Expired}.Usable() }

func (c EmailChange) target() account.Email { return account.Email{Typed: c.To, Key: c.ToKey} }

// Ask mails a link to the address that a user wants, whose password was just checked. It replaces their
// earlier wish, which may have been a stranger's address. It does not look whether the address is free.
func (e EmailChanges) Ask(ctx context.Context, checked Account, to account.Email, lifetime time.Duration) error {
	return e.db.transact(ctx, func(tx *transaction) error {
		user, err := lockAsRead(ctx, tx, checked)
		tx.batch.Queue(`DELETE FROM email_changes WHERE user_id = $1 AND NOT is_undo`, user.UUID)
		tx.offerAddress(tasks.EmailChangeMail, user, to, lifetime, nil)
		return err
	})
}

func (o *outbox) offerAddress(mail tasks.Kind, user Account, to account.Email, lifetime time.Duration, data *JobData) {
	id := account.NewID()
	o.batch.Queue(`INSERT INTO email_changes (id, user_id, email, email_key, is_undo, expires_at) VALUES ($1, $2, $3, $4, $5, now() + $6::interval)`,
		id, user.UUID, to.Typed, to.Key, mail == tasks.EmailChangedMail, lifetime)
	o.addJob(newJob{kind: mail, app: user.AppUUID, user: &user.UUID, subject: &id, recipientKey: &to.Key, data: data})
}

// IssueLink is Links.Issue for the two mails about a change of address.
func (e EmailChanges) IssueLink(ctx context.Context, job Job, lifetime time.Duration) (EmailChange, string, error) {
	token := e.db.keyring.LinkToken(job.UUID)
	change, err := commitOne[EmailChange](ctx, e.db, `
		WITH c AS (UPDATE email_changes SET expires_at = now() + $3::interval WHERE id = $1 AND used_at IS NULL RETURNING *),
		link AS (INSERT INTO email_change_links SELECT $2, id FROM c ON CONFLICT DO NOTHING)
		SELECT `+emailChangeColumns+` FROM c JOIN users u ON u.id = c.user_id`, job.Subject, secret.Digest(token), lifetime)
	return change, token, missingAs(err, ObsoleteError("the link was used, replaced or withdrawn"))
}

// Find returns the change or the undoing that a token leads to, in any state, or ErrLinkUnknown.
func (e EmailChanges) Find(ctx context.Context, token string, undo bool) (EmailChange, error) {
	return findEmailChange(ctx, e.db.pool, token, undo)
}

func findEmailChange(ctx context.Context, q querier, token string, undo bool) (EmailChange, error) {
	change, err := one[EmailChange](ctx, q, `
		SELECT `+emailChangeColumns+` FROM email_change_links l JOIN email_changes c ON c.id = l.change_id JOIN users u ON u.id = c.user_id
		WHERE l.token_hash = $1 AND c.is_undo = $2`, secret.Digest(token), undo)
	return change, missingAs(err, ErrLinkUnknown)
}

// use locks the account of a usable link, and runs effect unless the link has been used before.
func (e EmailChanges) use(ctx context.Context, token string, undo bool, effect func(*transaction, EmailChange) error) (User, error) {
	found, err := e.Find(ctx, token, undo)
	if err != nil {
		return User{}, err
	}
	user, err := e.db.changeUser(ctx, found.AppUUID, found.UUID, func(tx *transaction, _ Account) error {
		change, err := findEmailChange(ctx, tx, token, undo) // as whoever held the lock has left it
		if err != nil {
			return err
		}
		if err := change.Usable(); err != nil || change.Used {
			return err
		}
		tx.batch.Queue(`UPDATE email_changes SET used_at = now() WHERE id = $1`, change.ChangeUUID)
		return effect(tx, change)
	})
	return user, missingAs(err, ErrLinkUnknown)
}

// Confirm moves the account to the address that the link has proven, and offers the old one to undo that.
// It returns ErrTaken if another account has the address. A repeat changes nothing.
func (e EmailChanges) Confirm(ctx context.Context, token string) (User, error) {
	return e.use(ctx, token, false, func(tx *transaction, change EmailChange) error {
		if err := offerUndoing(ctx, tx, change); err != nil {
			return err
		}
		return e.db.moveAccount(ctx, tx, change.Account, change.target(), true)
	})
}

// offerUndoing tells the address that is being left. A move back to an address that could undo its own change counts
// as that undoing, and offers nothing. Otherwise an owner who moved back by hand would give the intruder the last word.
func offerUndoing(ctx context.Context, tx *transaction, change EmailChange) error {
	undone, err := scalar[uuid.UUID](ctx, tx, `
		SELECT id FROM email_changes WHERE user_id = $1 AND is_undo AND email_key = $2 AND used_at IS NULL AND expires_at > now()
		ORDER BY created_at LIMIT 1`, change.UUID, change.ToKey)
	if err == nil {
		tx.withdrawLaterOffers(change.UUID, undone)
	} else if errors.Is(err, ErrNotFound) && change.Verified {
		old := account.Email{Typed: change.Email, Key: change.EmailKey}
		tx.offerAddress(tasks.EmailChangedMail, change.Account, old, UndoLifetime, &JobData{NewEmail: change.To})
	}
	return missingAs(err, nil)
}

// withdrawLaterOffers kills the undo links that went to the intruder. Those of earlier changes stay, because this caller may be the intruder.
func (o *outbox) withdrawLaterOffers(user, undone uuid.UUID) {
	o.batch.Queue(`DELETE FROM email_changes WHERE user_id = $1 AND is_undo AND created_at > (SELECT created_at FROM email_changes WHERE id = $2)`, user, undone)
}

// Undo gives the account back to a former address, and takes away what an intruder may have: its sign-ins, password and open invitations.
// The token then works as a reset link for resetLifetime. A repeat changes nothing.
func (e EmailChanges) Undo(ctx context.Context, token string, resetLifetime time.Duration) (User, error) {
	return e.use(ctx, token, true, func(tx *transaction, undo EmailChange) error {
		if undo.EmailKey != undo.ToKey {
			if err := e.db.evictSignUp(ctx, tx, undo.AppUUID, undo.ToKey); err != nil {
				return err
			}
			if err := e.db.moveAccount(ctx, tx, undo.Account, undo.target(), true); err != nil {
				return err
			}
		}
		if err := revokeInvitations(ctx, tx, `inviter_id = $1`, undo.UUID); err != nil {
			return err
		}
		tx.withdrawLaterOffers(undo.UUID, undo.ChangeUUID)
		tx.batch.Queue(`INSERT INTO links (token_hash, user_id, purpose, keep, expires_at) VALUES ($1, $2, 'reset', false, now() + $3::interval)`,
			secret.Digest(token), undo.UUID, resetLifetime)
		return replacePassword(ctx, tx, undo.Account, "", uuid.Nil)
	})
}

// evictSignUp erases an unconfirmed sign-up on an address. An intruder could otherwise block the undoing with one.
func (db *database) evictSignUp(ctx context.Context, tx *transaction, app uuid.UUID, emailKey string) error {
	holder, err := lockAccountByEmail(ctx, tx, app, emailKey)
	if err != nil || holder.Verified || holder.Established {
		return missingAs(err, nil)
	}
	if err := db.eraseAccount(ctx, tx, holder); !errors.Is(err, ErrLastAdmin) {
		return err
	}
	return ErrTaken
}

package store

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/tasks"
)

// Releases of schema 2 gave some addresses beyond ASCII the key of another address, such as weiß@ that of weiss@.
// Migrate corrects the stored keys. Such a release may write more of them during a rolling upgrade, so
// a look-up that could be misled corrects them first, and Prune does so for any that are left.

// uncheckedKey is the condition of two partial indexes, and must be spelled exactly as in migration 3.
const uncheckedKey = `email ~ '[^ -~].*@' AND email IS DISTINCT FROM checked_email`

type storedAddress struct {
	ID         uuid.UUID
	Email, Key string
}

// rightKey returns the key that the address has today.
func (a storedAddress) rightKey() string {
	if account.IsASCII(a.Email) {
		return a.Key // every release folds ASCII alike
	}
	if email, err := account.ParseEmail(a.Email); err == nil {
		return email.Key
	}
	return a.Key
}

func (a storedAddress) outdated() bool { return a.rightKey() != a.Key }

func (a Account) address() storedAddress    { return storedAddress{a.UUID, a.Email, a.EmailKey} }
func (i Invitation) address() storedAddress { return storedAddress{i.UUID, i.Email, i.EmailKey} }

// findByAddress reads one row. If an outdated key may have led to the wrong row, or hidden
// the right one, it corrects the keys and reads again. wantedKey may be empty.
func findByAddress[T interface{ address() storedAddress }](ctx context.Context, db *database, wantedKey, sql string, args ...any) (T, error) {
	found, err := one[T](ctx, db.pool, sql, args...)
	mayBeHidden := errors.Is(err, ErrNotFound) && !account.IsASCII(wantedKey)
	if !mayBeHidden && !found.address().outdated() {
		return found, err
	}
	if err := db.correctAddressKeys(ctx); err != nil {
		return *new(T), err
	}
	return one[T](ctx, db.pool, sql, args...)
}

func (db *database) correctAddressKeys(ctx context.Context) error {
	if err := db.correctKeysOf(ctx, "users", moveUser); err != nil {
		return err
	}
	return db.correctKeysOf(ctx, "invitations", moveInvitation)
}

func (db *database) correctKeysOf(ctx context.Context, table string, move func(context.Context, *transaction, storedAddress) error) error {
	nextBatch := `SELECT id, email, email_key FROM ` + table + ` WHERE ` + uncheckedKey + ` ORDER BY id LIMIT 500`
	for {
		// Most calls find nothing, and then need no transaction.
		if _, err := one[storedAddress](ctx, db.pool, nextBatch); err != nil {
			return missingAs(err, nil)
		}
		err := db.transact(ctx, func(tx *transaction) error {
			batch, err := all[storedAddress](ctx, tx, nextBatch+` FOR UPDATE`)
			if err != nil {
				return err
			}
			for _, row := range batch {
				if row.outdated() {
					if err := move(ctx, tx, row); err != nil {
						return err
					}
				}
				tx.batch.Queue(`UPDATE `+table+` SET checked_email = email WHERE id = $1`, row.ID)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
}

// moveUser gives a user the right key. An older release cannot find an account under that key, and may have
// let its owner sign up a second time. That second account gets a key that no address has; its id still finds it.
func moveUser(ctx context.Context, tx *transaction, user storedAddress) error {
	return exec(ctx, tx, `
		UPDATE users u SET email_key = CASE
			WHEN EXISTS (SELECT FROM users WHERE email_key = $2 AND app_id = u.app_id) THEN $2 || ' ' || id ELSE $2 END
		WHERE id = $1`, user.ID, user.rightKey())
}

// moveInvitation gives an invitation and its mails the right key. An older release may have opened
// a second invitation where it meant to renew the first. Only one can be open, so the first is revoked.
func moveInvitation(ctx context.Context, tx *transaction, invitation storedAddress) error {
	key := invitation.rightKey()
	err := revokeInvitations(ctx, tx, `email_key = $2 AND tenant_id = (SELECT tenant_id FROM invitations WHERE id = $1 AND status = 'pending')`, invitation.ID, key)
	if err != nil {
		return err
	}
	return exec(ctx, tx, `
		WITH mails AS (UPDATE jobs SET recipient_key = $2 WHERE recipient_key = $3 AND subject_id = $1)
		UPDATE invitations SET email_key = $2 WHERE id = $1`, invitation.ID, key, invitation.Key)
}

// correctReferralMailKeys lets erasure find the referral mails to an address. No index serves its query, so only Migrate calls it.
func (db *database) correctReferralMailKeys(ctx context.Context) error {
	mails, err := all[storedAddress](ctx, db.pool, `
		SELECT id, data->>'email', recipient_key FROM jobs WHERE recipient_key IS NOT NULL AND kind = $1 AND data->>'email' ~ '[^ -~].*@'`, tasks.ReferralMail)
	for _, mail := range mails {
		if err == nil && mail.outdated() {
			err = exec(ctx, db.pool, `UPDATE jobs SET recipient_key = $2 WHERE id = $1 AND recipient_key IS NOT NULL`, mail.ID, mail.rightKey())
		}
	}
	return err
}

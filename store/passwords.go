package store

import (
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/tasks"
)

// ChangePassword sets the password of an account whose present one was just checked, and mails a notice.
// It ends all sign-ins but the one that asks.
func (u Users) ChangePassword(ctx context.Context, checked Account, session uuid.UUID, hash string) (User, error) {
	return inTransaction(ctx, u.db, func(tx *transaction) (User, error) {
		account, err := lockAsRead(ctx, tx, checked)
		if err != nil {
			return User{}, err
		}
		if err := replacePassword(ctx, tx, account, hash, session); err != nil {
			return User{}, err
		}
		tx.addPasswordNotice(account)
		return getUser(ctx, tx, account.AppUUID, account.UUID)
	})
}

// UpgradeHash replaces an account's hash with a stronger one of the same
// password, unless the password has changed meanwhile.
func (u Users) UpgradeHash(ctx context.Context, account Account, hash string) error {
	return exec(ctx, u.db.pool, `UPDATE users SET password_hash = $3 WHERE id = $1 AND password_hash = $2`,
		account.UUID, account.PasswordHash, hash)
}

// replacePassword also uses up the reset links of the locked account, and ends what the old password had opened.
func replacePassword(ctx context.Context, tx *transaction, account Account, hash string, keptSession uuid.UUID) error {
	tx.endAccess(account.UUID, keptSession)
	tx.emitAboutUser(UserPasswordChanged, account.AppUUID, account.UUID)
	return exec(ctx, tx, `
		WITH links AS (UPDATE links SET used = true WHERE user_id = $1 AND purpose = 'reset')
		UPDATE users SET password_hash = $2, updated_at = now() WHERE id = $1`, account.UUID, hash)
}

// addPasswordNotice names today's address, so that an intruder cannot divert the notice by changing that next.
func (o *outbox) addPasswordNotice(account Account) {
	o.addJob(newJob{kind: tasks.PasswordChangedMail, app: account.AppUUID, user: &account.UUID, data: &JobData{Email: account.Email}})
}

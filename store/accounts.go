package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/tasks"
)

// Account is the part of a user that decides on access.
type Account struct {
	UUID         uuid.UUID
	AppUUID      uuid.UUID
	Email        string
	EmailKey     string
	Locale       string
	PasswordHash string
	Verified     bool
	Disabled     bool
	Referred     bool
	Invitation   *uuid.UUID
	CreatedAt    time.Time
}

const accountColumns = `u.id, u.app_id, u.email, u.email_key, u.locale, u.password_hash,
	u.verified_at IS NOT NULL, u.disabled, u.referrer IS NOT NULL, u.invitation_id, u.created_at`

const selectAccount = `SELECT ` + accountColumns + ` FROM users u `

// Account returns the account of an address.
func (u Users) Account(ctx context.Context, app uuid.UUID, emailKey string) (Account, error) {
	return findByAddress[Account](ctx, u.db, emailKey, selectAccount+`WHERE email_key = $2 AND app_id`+is+`$1`, app, emailKey)
}

// AccountByID returns the account of a user.
func (u Users) AccountByID(ctx context.Context, app, id uuid.UUID) (Account, error) {
	return one[Account](ctx, u.db.pool, selectAccount+`WHERE id = $2 AND app_id = $1`, app, id)
}

// AccountOfJob returns the account that a job is about, or an ObsoleteError.
func (u Users) AccountOfJob(ctx context.Context, job Job) (Account, error) {
	account, err := one[Account](ctx, u.db.pool, selectAccount+`WHERE id = $1`, job.UserUUID)
	return account, missingAs(err, errUserErased)
}

// AccountsInAllApps returns an address's accounts in the enabled apps.
func (u Users) AccountsInAllApps(ctx context.Context, emailKey string) ([]Account, error) {
	return all[Account](ctx, u.db.pool, selectAccount+`JOIN apps a ON a.id = u.app_id WHERE email_key = $1 AND NOT a.disabled`, emailKey)
}

// UpgradeHash replaces an account's hash with a stronger one of the same
// password, unless the password has changed meanwhile.
func (u Users) UpgradeHash(ctx context.Context, account Account, hash string) error {
	return exec(ctx, u.db.pool, `UPDATE users SET password_hash = $3 WHERE id = $1 AND password_hash = $2`,
		account.UUID, account.PasswordHash, hash)
}

func lockAccount(ctx context.Context, tx *transaction, id uuid.UUID) (Account, error) {
	return one[Account](ctx, tx, selectAccount+`WHERE id = $1 FOR NO KEY UPDATE`, id)
}

func lockAccountByEmail(ctx context.Context, tx *transaction, app uuid.UUID, emailKey string) (Account, error) {
	return one[Account](ctx, tx, selectAccount+`WHERE email_key = $2 AND app_id`+is+`$1 FOR NO KEY UPDATE`, app, emailKey)
}

// prove marks a locked account's address as confirmed, and queues the jobs that were waiting for that.
func prove(ctx context.Context, tx *transaction, account Account) error {
	if account.Verified {
		return nil
	}
	tx.afterProof(account)
	return exec(ctx, tx, `UPDATE users SET verified_at = now(), updated_at = now() WHERE id = $1`, account.UUID)
}

func (o *outbox) afterProof(account Account) {
	if account.Invitation != nil {
		o.addJob(newJob{kind: tasks.AcceptInvitation, app: account.AppUUID, user: &account.UUID, subject: account.Invitation})
	}
	if account.Referred {
		o.addUserJob(tasks.QualifyReferral, account.AppUUID, account.UUID)
	}
	o.emit(UserVerified, EventData{AppUUID: account.AppUUID, UserUUID: &account.UUID})
}

// replacePassword also ends the user's sign-ins, and uses up their reset links.
func replacePassword(ctx context.Context, tx *transaction, user uuid.UUID, hash string) error {
	return exec(ctx, tx, `
		WITH sessions AS (DELETE FROM sessions WHERE user_id = $1),
		     links AS (UPDATE links SET used = true WHERE user_id = $1 AND purpose = 'reset')
		UPDATE users SET password_hash = $2, updated_at = now() WHERE id = $1`, user, hash)
}

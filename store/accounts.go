package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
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
	// Established is set if the app made the account, or if an earlier address of it was proven.
	// Such an account holds more than a stranger's sign-up, so it is never erased for being unconfirmed.
	Established bool
	// Hosted is set if the user has waited for their confirmation on a hosted page.
	Hosted bool
	// SignOuts rises whenever all sign-ins are ended, so that this also ends what is stored nowhere.
	SignOuts int
}

const accountColumns = `u.id, u.app_id, u.email, u.email_key, u.locale, u.password_hash,
	u.verified_at IS NOT NULL, u.disabled, u.referrer IS NOT NULL, u.invitation_id, u.created_at, u.established, u.hosted, u.sign_outs`

const selectAccount = `SELECT ` + accountColumns + ` FROM users u `

// Account returns the account of an address.
func (u Users) Account(ctx context.Context, app uuid.UUID, emailKey string) (Account, error) {
	return findByAddress[Account](ctx, u.db, emailKey, selectAccount+`WHERE email_key = $2 AND app_id`+is+`$1`, app, emailKey)
}

// AccountByID returns the account of a user.
func (u Users) AccountByID(ctx context.Context, app, id uuid.UUID) (Account, error) {
	return one[Account](ctx, u.db.pool, selectAccount+`WHERE id = $2 AND app_id = $1`, app, id)
}

// Named returns the account with an id or an address.
func (u Users) Named(ctx context.Context, app uuid.UUID, idOrAddress string) (Account, error) {
	if id, err := account.ParseID(idOrAddress); err == nil {
		return u.AccountByID(ctx, app, id)
	}
	if email, err := account.ParseEmail(idOrAddress); err == nil {
		return u.Account(ctx, app, email.Key)
	}
	return Account{}, ErrNotFound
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

func lockAccount(ctx context.Context, tx *transaction, id uuid.UUID) (Account, error) {
	return one[Account](ctx, tx, selectAccount+`WHERE id = $1 FOR NO KEY UPDATE`, id)
}

// lockAsRead locks an account whose password was just checked. It returns ErrCredentials if that check no longer holds.
func lockAsRead(ctx context.Context, tx *transaction, read Account) (Account, error) {
	account, err := lockAccount(ctx, tx, read.UUID)
	switch {
	case err != nil:
		return account, missingAs(err, ErrCredentials)
	case account.PasswordHash != read.PasswordHash || account.EmailKey != read.EmailKey:
		return account, ErrCredentials
	case account.Disabled:
		return account, ErrUserDisabled
	}
	return account, nil
}

// changeUser runs work on a locked account of the app, and returns the user as that has left them.
func (db *database) changeUser(ctx context.Context, app, id uuid.UUID, work func(*transaction, Account) error) (User, error) {
	return inTransaction(ctx, db, func(tx *transaction) (User, error) {
		account, err := one[Account](ctx, tx, selectAccount+`WHERE id = $2 AND app_id = $1 FOR NO KEY UPDATE`, app, id)
		if tx.actor.Type == ActorUser && tx.actor.UUID == nil {
			tx.actor.UUID = &id // they have come by a link of this account
		}
		if err == nil {
			err = work(tx, account)
		}
		if err != nil {
			return User{}, err
		}
		return getUser(ctx, tx, app, id)
	})
}

func lockAccountByEmail(ctx context.Context, tx *transaction, app uuid.UUID, emailKey string) (Account, error) {
	return one[Account](ctx, tx, selectAccount+`WHERE email_key = $2 AND app_id`+is+`$1 FOR NO KEY UPDATE`, app, emailKey)
}

// Verify takes the caller's word that the address is the user's. It has the effects of a confirmation.
func (u Users) Verify(ctx context.Context, app, id uuid.UUID) (User, error) {
	return u.db.changeUser(ctx, app, id, func(tx *transaction, account Account) error { return prove(ctx, tx, account) })
}

// prove marks a locked account's address as confirmed, and queues the jobs that were waiting for that.
func prove(ctx context.Context, tx *transaction, account Account) error {
	if account.Verified {
		return nil
	}
	tx.afterProof(account)
	tx.noteStep(stepConfirmed, account.UUID)
	return exec(ctx, tx, `UPDATE users SET verified_at = now(), updated_at = now() WHERE id = $1`, account.UUID)
}

func (o *outbox) afterProof(account Account) {
	if account.Invitation != nil {
		o.addJob(newJob{kind: tasks.AcceptInvitation, app: account.AppUUID, user: &account.UUID, subject: account.Invitation})
	}
	if account.Referred {
		o.addUserJob(tasks.QualifyReferral, account.AppUUID, account.UUID)
	}
	o.signedUp(account.UUID)
	o.emitAboutUser(UserVerified, account.AppUUID, account.UUID)
}

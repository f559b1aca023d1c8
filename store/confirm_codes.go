package store

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/tasks"
)

// A confirmation code has only six digits. So it lasts briefly, and an account gets few wrong ones, however many are mailed.
const (
	ConfirmCodeLifetime = 15 * time.Minute
	MaxWrongCodes       = 5
	WrongCodesWindow    = 24 * time.Hour
)

// The refusals of a confirmation code.
var (
	ErrCodeWrong   = problem.New("invalid_code", "The code is wrong or has expired.").On("code")
	ErrCodeGuesses = errors.New("too many wrong codes")
)

func (l Links) codeHash(user uuid.UUID, code string) []byte {
	return secret.MAC(l.db.pepper, "confirmation code", user.String(), code)
}

// IssueCode adds a code to the link that Issue has just stored for a job. Like the link's, its lifetime starts again with each try.
func (l Links) IssueCode(ctx context.Context, job Job, token string) (string, error) {
	code := l.db.keyring.LinkCode(job.UUID)
	_, err := commitOne[struct{ User uuid.UUID }](ctx, l.db, `
		UPDATE links SET code_hash = $2, code_expires_at = least(now() + $3::interval, expires_at) WHERE token_hash = $1 RETURNING user_id`,
		secret.Digest(token), l.codeHash(*job.UserUUID, code), ConfirmCodeLifetime)
	return code, missingAs(err, errUserErased)
}

// CheckCode returns the link that a code was mailed with, and a function that is Confirm for that link.
// A wrong code gets ErrCodeWrong and is counted. After too many, every code gets ErrCodeGuesses.
func (l Links) CheckCode(ctx context.Context, app uuid.UUID, emailKey, code string) (link Link, confirm func(newPasswordHash string) (User, error), err error) {
	var digest []byte
	err = l.db.transact(ctx, func(tx *transaction) error {
		user, err := lockAccountByEmail(ctx, tx, app, emailKey)
		if err != nil {
			return err
		}
		const counted = `CASE WHEN first_wrong_code > now() - $2::interval THEN wrong_codes ELSE 0 END`
		wrong, err := scalar[int](ctx, tx, `SELECT `+counted+` FROM users WHERE id = $1`, user.UUID, WrongCodesWindow)
		if err != nil {
			return err
		}
		if wrong >= MaxWrongCodes {
			return ErrCodeGuesses
		}
		digest, err = scalar[[]byte](ctx, tx, `
			SELECT token_hash FROM links WHERE user_id = $1 AND purpose = 'confirm' AND code_hash = $2 AND code_expires_at > now()`,
			user.UUID, l.codeHash(user.UUID, code))
		if !errors.Is(err, ErrNotFound) {
			return err
		}
		return exec(ctx, tx, `UPDATE users SET wrong_codes = $2 + 1, first_wrong_code = CASE $2 WHEN 0 THEN now() ELSE first_wrong_code END WHERE id = $1`, user.UUID, wrong)
	})
	if err != nil || digest == nil {
		return Link{}, nil, missingAs(cmp.Or(err, ErrNotFound), ErrCodeWrong)
	}
	link, err = findLink(ctx, l.db.pool, Confirm, digest)
	return link, func(newPasswordHash string) (User, error) { return l.confirm(ctx, digest, newPasswordHash) }, err
}

// AwaitCode notes that an unconfirmed user waits on a hosted page, so that their confirmations hold a code from now on.
// Unless a code is valid or on its way, it queues one if mayMail agrees.
func (l Links) AwaitCode(ctx context.Context, account Account, mayMail func() bool) error {
	return l.db.transact(ctx, func(tx *transaction) error {
		hasCode, err := scalar[bool](ctx, tx, `
			UPDATE users SET hosted = true WHERE id = $1
			RETURNING EXISTS (SELECT FROM links WHERE user_id = $1 AND purpose = 'confirm' AND code_expires_at > now() + interval '1 minute')
				OR EXISTS (SELECT FROM jobs WHERE user_id = $1 AND kind = $2 AND finished_at IS NULL)`, account.UUID, tasks.ConfirmationMail)
		if err == nil && !hasCode && mayMail() {
			tx.addJob(Confirm.mail(account, JobData{}))
		}
		return err
	})
}

package store

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/tasks"
)

// HeldAddress is a mail address that a user has, or has had and proven.
type HeldAddress struct {
	Email    string     `json:"email"`
	EmailKey string     `json:"-"`
	Until    *Time      `json:"until"` // nil for the present one
	Since    *time.Time `json:"-"`     // when another user left it, if one did before
}

// addressesOf returns the present address first, and then the former ones.
func addressesOf(ctx context.Context, q querier, user Account) ([]HeldAddress, error) {
	return all[HeldAddress](ctx, q, `
		SELECT email, email_key, until, (
			SELECT max(ended_at) FROM former_addresses f JOIN users u ON u.id = f.user_id
			WHERE f.email_key = held.email_key AND u.app_id`+is+`$2 AND u.id <> $1 AND ended_at < coalesce(until, 'infinity'))
		FROM (SELECT $3::text, $4::text, NULL::timestamptz UNION ALL SELECT email, email_key, ended_at FROM former_addresses WHERE user_id = $1) held (email, email_key, until)
		ORDER BY until NULLS FIRST`, user.UUID, user.AppUUID, user.Email, user.address().rightKey())
}

// records narrows a selection to what was made for the address while it was this user's. The rest is its other owners'.
func (h HeldAddress) records(s *selection, createdAt string) *selection {
	whereSet(s, createdAt+" > ?", h.Since)
	if h.Until != nil {
		s.where(createdAt+" <= ?", h.Until.Time)
	}
	return s
}

func (h HeldAddress) invitations(app uuid.UUID) *selection {
	return h.records(from(invitationTables).where("i.email_key = ?", h.EmailKey).where("i.app_id"+is+"?", app), "i.created_at")
}

func (h HeldAddress) waitlistEntries(app uuid.UUID) *selection {
	return h.records(from("waitlist w").where("email_key = ?", h.EmailKey).where("app_id"+is+"?", app), "created_at")
}

// mails are those that belong to their recipient's address. Another user's wish to move to it is that user's.
func (h HeldAddress) mails(app uuid.UUID) *selection {
	kinds := []tasks.Kind{tasks.InvitationMail, tasks.ReferralMail, tasks.WaitlistMail, tasks.AdmissionMail}
	return h.records(from("jobs").where("app_id = ?", app).where("recipient_key = ?", h.EmailKey).where("kind = ANY (?)", kinds), "created_at")
}

// SetEmail gives a user another address on the app's word. Unless that counts as proven, a confirmation is mailed to it.
// Nobody can undo this from a former mailbox, because support may be taking the account back from whoever holds one.
// For the address that the user has, it only changes the spelling, and proves it if told to.
func (u Users) SetEmail(ctx context.Context, app, id uuid.UUID, to account.Email, proven bool) (User, error) {
	return u.db.changeUser(ctx, app, id, func(tx *transaction, user Account) error {
		if to.Key == user.EmailKey {
			return respell(ctx, tx, user, to, proven)
		}
		tx.batch.Queue(`DELETE FROM email_changes WHERE user_id = $1`, id)
		return u.db.moveAccount(ctx, tx, user, to, proven)
	})
}

func respell(ctx context.Context, tx *transaction, user Account, to account.Email, proven bool) error {
	if to.Typed != user.Email {
		tx.emitAboutUser(UserEmailChanged, user.AppUUID, user.UUID)
		if err := exec(ctx, tx, `UPDATE users SET email = $2, updated_at = now() WHERE id = $1`, user.UUID, to.Typed); err != nil {
			return err
		}
	}
	if !proven {
		return nil
	}
	return prove(ctx, tx, user)
}

// CorrectEmail replaces the mistyped address of an unconfirmed account whose password was just checked, and mails a confirmation.
// It refuses an account that has been given something for the sake of its address, which the caller has never proven.
func (u Users) CorrectEmail(ctx context.Context, checked Account, to account.Email) (User, error) {
	return inTransaction(ctx, u.db, func(tx *transaction) (User, error) {
		user, err := lockAsRead(ctx, tx, checked)
		if err != nil {
			return User{}, err
		}
		wasGiven, err := scalar[bool](ctx, tx, `
			SELECT external_id IS NOT NULL OR metadata IS NOT NULL OR EXISTS (SELECT FROM user_tags WHERE user_id = u.id) OR `+inOthersTenant+`
			FROM users u WHERE id = $1`, user.UUID)
		switch {
		case err != nil:
			return User{}, err
		case user.Verified:
			return User{}, ErrAlreadyConfirmed
		case user.Established || user.Invitation != nil || wasGiven:
			return User{}, ErrAskSupport
		}
		if err := u.db.moveAccount(ctx, tx, user, to, false); err != nil {
			return User{}, err
		}
		return getUser(ctx, tx, user.AppUUID, user.UUID)
	})
}

// moveAccount gives a locked account another address, or returns ErrTaken. The links that went to the old one die.
func (db *database) moveAccount(ctx context.Context, tx *transaction, user Account, to account.Email, proven bool) error {
	if user.Verified {
		if err := db.leaveProvenAddress(ctx, tx, user); err != nil {
			return err
		}
	}
	// A change to a unique key waits for a worker that is storing a link, so the next statement sees that link.
	err := exec(ctx, tx, `
		UPDATE users SET email = $2, email_key = $3, checked_email = $2, updated_at = now(), idle_since = now(),
			established = established OR verified_at IS NOT NULL, verified_at = CASE WHEN $4 THEN verified_at END
		WHERE id = $1`, user.UUID, to.Typed, to.Key, proven)
	if violates(err, "users_email") {
		return ErrTaken
	} else if err != nil {
		return err
	}
	err = exec(ctx, tx, `
		WITH links AS (UPDATE links SET purpose = 'revoked', keep = false WHERE user_id = $1),
		regained AS (DELETE FROM former_addresses WHERE user_id = $1 AND email_key = $2)
		UPDATE jobs SET state = 'cancelled', finished_at = now(), last_error = 'the address was changed'
		WHERE user_id = $1 AND kind = ANY ($3) AND state NOT IN ('done', 'cancelled')`,
		user.UUID, to.Key, []tasks.Kind{tasks.ConfirmationMail, tasks.ReminderMail, tasks.ResetMail, tasks.HasAccountMail})
	if err != nil {
		return err
	}
	tx.emitAboutUser(UserEmailChanged, user.AppUUID, user.UUID)
	if proven {
		tx.signedUp(user.UUID)
		return prove(ctx, tx, user)
	}
	if !user.Disabled {
		tx.addJob(newJob{kind: tasks.ConfirmationMail, app: user.AppUUID, user: &user.UUID, data: &JobData{Corrected: true}})
	}
	return nil
}

// leaveProvenAddress first does what the proof of the address has earned, in case those jobs are still waiting.
// It then ends the address's open invitations and its entry on the waitlist, whose links would admit whoever has that mailbox next.
func (db *database) leaveProvenAddress(ctx context.Context, tx *transaction, user Account) error {
	if user.Referred {
		if err := (Referrals{db}).settle(ctx, tx, user); err != nil {
			return err
		}
	}
	if user.Invitation != nil {
		err := acceptAfterProof(ctx, tx, user, *user.Invitation)
		if _, nothingToDo := errors.AsType[ObsoleteError](err); err != nil && !nothingToDo {
			return err
		}
	}
	if err := revokeInvitations(ctx, tx, `email_key = $2 AND app_id`+is+`$1`, user.AppUUID, user.EmailKey); err != nil {
		return err
	}
	if err := eraseWaitlistEntries(ctx, tx, from("waitlist").where("user_id = ?", user.UUID)); err != nil {
		return err
	}
	return exec(ctx, tx, `
		INSERT INTO former_addresses (user_id, email, email_key) VALUES ($1, $2, $3) ON CONFLICT (user_id, email_key) DO UPDATE SET ended_at = excluded.ended_at`,
		user.UUID, user.Email, user.EmailKey)
}

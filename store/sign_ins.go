package store

import (
	"context"

	"github.com/google/uuid"
)

// SignIn is a session as its user may see it.
type SignIn struct {
	RedirectURI string    `json:"redirectUri"`
	CreatedAt   Time      `json:"createdAt"`
	ExpiresAt   Time      `json:"expiresAt"`
	UUID        uuid.UUID `json:"uuid"`
	UserAgent   *string   `json:"userAgent"`
	LastUsedAt  Time      `json:"lastUsedAt"` // when it last got tokens
}

const signInColumns = `redirect_uri, created_at, expires_at, id, user_agent, coalesce(refreshed_at, created_at)`

// OfUser returns a user's sign-ins, oldest first. One whose code has not been redeemed is none yet,
// and the sessions that a browser has earned count as that browser's.
func (s Sessions) OfUser(ctx context.Context, user uuid.UUID, page Page) (List[SignIn], error) {
	open := from("sessions").where("user_id = ? AND code_hash IS NULL AND parent_id IS NULL AND expires_at > now()", user)
	return paged[SignIn](ctx, s.db.pool, open, signInColumns, "id", page)
}

// EndOwn ends one of a user's sign-ins.
func (s Sessions) EndOwn(ctx context.Context, user, session uuid.UUID) error {
	return change(ctx, s.db.pool, `DELETE FROM sessions WHERE id = $2 AND user_id = $1`, user, session)
}

// EndAll signs a user out everywhere.
func (s Sessions) EndAll(ctx context.Context, app, user uuid.UUID) error {
	_, err := s.db.changeUser(ctx, app, user, func(tx *transaction, _ Account) error {
		tx.endAccess(user, uuid.Nil)
		tx.emitAboutUser(UserSignedOut, app, user)
		return nil
	})
	return err
}

// endAccess ends a locked user's sign-ins, except for the one to keep. It also withdraws
// a change of address that was asked for, because an intruder could come back through that.
func (o *outbox) endAccess(user, keptSession uuid.UUID) {
	o.batch.Queue(`
		WITH withdrawn AS (DELETE FROM email_changes WHERE user_id = $1 AND NOT is_undo),
		counted AS (UPDATE users SET sign_outs = sign_outs + 1 WHERE id = $1)
		DELETE FROM sessions WHERE user_id = $1 AND coalesce(parent_id, id) <> `+signInOf, user, keptSession)
}

package store

import (
	"context"

	"github.com/google/uuid"
)

// Holder returns the account of a session that has not ended.
func (s Sessions) Holder(ctx context.Context, app, session uuid.UUID) (Account, error) {
	return one[Account](ctx, s.db.pool, selectAccount+`JOIN sessions s ON s.user_id = u.id WHERE s.id = $2 AND s.app_id = $1`, app, session)
}

// SignedSession is what an access token says of its session, and the id of the key that has signed it.
type SignedSession struct{ App, Session, Key uuid.UUID }

const ofSignedSession = ` FROM users u JOIN sessions s ON s.user_id = u.id WHERE s.id = $2 AND s.app_id = $1 AND EXISTS (SELECT` + publishedKeys + `AND id = $3)`

// SignedHolder is Holder, but also requires that the key is still published.
func (s Sessions) SignedHolder(ctx context.Context, signed SignedSession) (Account, error) {
	return one[Account](ctx, s.db.pool, `SELECT `+accountColumns+ofSignedSession, signed.App, signed.Session, signed.Key)
}

// SignedUser is SignedHolder for the whole user.
func (s Sessions) SignedUser(ctx context.Context, signed SignedSession) (User, error) {
	return queryUser(ctx, s.db.pool, `SELECT `+userColumns+ofSignedSession, signed.App, signed.Session, signed.Key)
}

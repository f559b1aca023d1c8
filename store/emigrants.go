package store

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// Emigrant is a user as an export has them.
type Emigrant struct {
	User
	Consents     []Consent `json:"consents"`
	PasswordHash string    `json:"passwordHash,omitempty"`
}

// Each calls visit with each of an app's users, oldest first. They come from one query, and so from one snapshot.
func (u Users) Each(ctx context.Context, app uuid.UUID, visit func(Emigrant) error) error {
	ctx, cancel := context.WithCancel(ctx)
	rows, _ := u.db.pool.Query(ctx, `
		SELECT `+userJSON+`, coalesce(u.metadata::text, ''), consents, password_hash FROM users u WHERE app_id = $1 ORDER BY id`, pgx.QueryExecModeCacheDescribe, app)
	defer rows.Close()
	defer cancel() // or Close would read all the rest after an error
	for rows.Next() {
		var user Emigrant
		var metadata Metadata
		if err := rows.Scan(&user.User, &metadata, &user.Consents, &user.PasswordHash); err != nil {
			return err
		}
		user.Metadata = metadata
		if err := visit(user); err != nil {
			return err
		}
	}
	return rows.Err()
}

package store

import (
	"context"
	"fmt"
	"time"
)

const pruneBatch = 1000

// Prune deletes one batch of each kind of expired row, and returns
// how many rows went. Failed jobs stay until an operator retries or cancels them.
// It also corrects the address keys that an older release has written since the migration.
func (s *Store) Prune(ctx context.Context, jobRetention time.Duration) (int, error) {
	deleted := 0
	for _, old := range []struct {
		table, only, clock string
		age                time.Duration
	}{
		{"jobs", "state IN ('done', 'cancelled')", "finished_at", jobRetention},
		{"links", "NOT keep", "expires_at", 30 * 24 * time.Hour}, // while the row exists, its page can offer a new link without asking for the address
		{"email_changes", "true", "expires_at", 30 * 24 * time.Hour},
		{"idempotency_keys", "true", "expires_at", 0},
		{"refresh_tokens", "true", "expires_at", 0},
		{"sessions", "true", "expires_at", 0},
		{"signing_keys", "true", "expires_at", 0},
		{"old_webhook_secrets", "true", "expires_at", 0},
		{"disowned_links", "true", "expires_at", 0},
	} {
		tag, err := s.db.pool.Exec(ctx, fmt.Sprintf(`
			DELETE FROM %[1]s WHERE ctid = ANY (ARRAY(
				SELECT ctid FROM %[1]s WHERE %[2]s AND %[3]s < now() - $1::interval ORDER BY %[3]s LIMIT %[4]d FOR UPDATE SKIP LOCKED))`,
			old.table, old.only, old.clock, pruneBatch), old.age)
		if err != nil {
			return deleted, err
		}
		deleted += int(tag.RowsAffected())
	}
	return deleted, s.db.correctAddressKeys(ctx)
}

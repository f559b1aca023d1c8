package store

import (
	"context"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/gangway/gangway/internal/problem"
)

// Events is the record of changes.
//
// Transactions do not commit in the order of their ids, so a reader who went on from the last id would skip an
// event that committed late. An event therefore gets its position in the app's feed after it has committed, from
// the next reader or worker. They take turns, so each position is visible before a higher one is given out.
type Events struct{ db *database }

const (
	placeBatch   = 2000
	eventColumns = `id, type, created_at, jsonb_build_object('type', actor_type, 'uuid', actor_id), data`
)

var errCursorGone = problem.New("event_not_found",
	"There is no such event. If it was pruned, later ones may have been too: read on without after, from the oldest that is kept.").On("after")

// EventFilter narrows an app's events. Empty fields do not filter.
type EventFilter struct {
	App, User, Tenant uuid.UUID
	Types             []EventType
}

// List returns events in the order of the feed. None that commits later is put before one that it has returned.
func (e Events) List(ctx context.Context, filter EventFilter, page Page) (list List[Event], err error) {
	if err := e.place(ctx, filter.App); err != nil {
		return list, err
	}
	events := from("events").where("app_id = ? AND position IS NOT NULL", filter.App)
	whereSet(events, "user_id = ?", filter.User)
	whereSet(events, "tenant_id = ?", filter.Tenant)
	if len(filter.Types) == 1 {
		events.where("type = ?", filter.Types[0]) // unlike ANY, this reads its index in order
	} else if len(filter.Types) > 1 {
		events.where("type = ANY (?)", filter.Types)
	}
	if list.Total, err = events.count(ctx, e.db.pool, page); err != nil {
		return list, err
	}
	if page.After != nil {
		position, err := e.positionOf(ctx, filter.App, *page.After)
		if err != nil {
			return list, err
		}
		events.where("position > ?", position)
	}
	list.Items, err = all[Event](ctx, e.db.pool, events.sql(eventColumns)+" ORDER BY position"+page.clause(), events.planned()...)
	return list, err
}

func (e Events) positionOf(ctx context.Context, app, event uuid.UUID) (int64, error) {
	position, err := scalar[int64](ctx, e.db.pool, `
		SELECT position FROM events WHERE id = $2 AND app_id`+is+`$1 AND position IS NOT NULL
		UNION ALL SELECT pruned_position FROM event_feeds WHERE app_id = $1 AND pruned_id = $2`, app, event)
	return position, missingAs(err, errCursorGone)
}

// place gives the app's committed events their positions.
func (e Events) place(ctx context.Context, app uuid.UUID) error {
	const unplaced = `SELECT id, written FROM events WHERE app_id = $1 AND position IS NULL ORDER BY written`
	// A reader who polls mostly finds nothing, and then needs no transaction.
	if err := change(ctx, e.db.pool, unplaced+` LIMIT 1`, pgx.QueryExecModeCacheDescribe, app); err != nil {
		return missingAs(err, nil)
	}
	for {
		placed, err := inTransaction(ctx, e.db, func(tx *transaction) (int, error) {
			last, err := scalar[int64](ctx, tx, `
				INSERT INTO event_feeds (app_id) VALUES ($1) ON CONFLICT (app_id) DO UPDATE SET app_id = $1 RETURNING last_position`, app)
			if err != nil {
				return 0, err
			}
			return scalar[int](ctx, tx, `
				WITH batch AS (SELECT id, row_number() OVER (ORDER BY written) n FROM (`+unplaced+` LIMIT $3) oldest),
				placed AS (UPDATE events SET position = $2 + n FROM batch WHERE events.id = batch.id)
				UPDATE event_feeds SET last_position = $2 + (SELECT count(*) FROM batch) WHERE app_id = $1 RETURNING last_position - $2`,
				pgx.QueryExecModeCacheDescribe, app, last, placeBatch)
		})
		if err != nil || placed < placeBatch {
			return err
		}
	}
}

// Prune deletes one batch of the events that are older than retention, if that is set, and returns how many went.
// It first places the new ones, so that a reader never has many of them to place.
func (e Events) Prune(ctx context.Context, retention time.Duration) (int, error) {
	apps, err := scalar[[]uuid.UUID](ctx, e.db.pool, `
		SELECT array_agg(id) FROM apps WHERE (SELECT true FROM events WHERE app_id = apps.id AND position IS NULL ORDER BY written LIMIT 1)`)
	if err != nil {
		return 0, err
	}
	for _, app := range apps {
		if err := e.place(ctx, app); err != nil {
			return 0, err
		}
	}
	if retention == 0 {
		return 0, nil
	}
	return scalar[int](ctx, e.db.pool, `
		WITH pruned AS (
			DELETE FROM events WHERE ctid = ANY (ARRAY(
				SELECT ctid FROM events WHERE position IS NOT NULL AND created_at < now() - $1::interval ORDER BY created_at LIMIT $2 FOR UPDATE SKIP LOCKED))
			RETURNING app_id, id, position),
		noted AS (
			UPDATE event_feeds f SET pruned_id = last.id, pruned_position = last.position
			FROM (SELECT DISTINCT ON (app_id) * FROM pruned ORDER BY app_id, position DESC) last
			WHERE f.app_id = last.app_id AND last.position > pruned_position)
		SELECT count(*) FROM pruned`, retention, pruneBatch)
}

// eventsOfUser returns the events that are about a user, or that the user caused. Each branch of the condition has an index.
func eventsOfUser(ctx context.Context, q querier, user Account) ([]Event, error) {
	return all[Event](ctx, q, `
		SELECT `+eventColumns+` FROM events
		WHERE position IS NOT NULL AND user_id = $2
			OR position IS NOT NULL AND actor_id = $2 AND actor_id IS DISTINCT FROM user_id
			OR position IS NULL AND app_id = $1 AND $2 IN (user_id, actor_id)
		ORDER BY written`, pgx.QueryExecModeCacheDescribe, user.AppUUID, user.UUID)
}

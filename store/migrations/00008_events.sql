-- +goose Up

-- An event gets its position only after it has committed; store/event_feed.go says why.
CREATE TABLE events (
    id         uuid PRIMARY KEY,
    app_id     uuid NOT NULL,
    type       text NOT NULL,
    actor_type text NOT NULL,
    actor_id   uuid,
    user_id    uuid,
    tenant_id  uuid,
    data       jsonb NOT NULL,
    created_at timestamptz NOT NULL,
    written    bigint GENERATED ALWAYS AS IDENTITY,
    position   bigint
) WITH (
    -- Each event leaves a dead entry in events_unplaced, however large the table is.
    autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 200000, vacuum_index_cleanup = on
);
-- A request writes to this index only. The others are filled in batches, along with the positions.
CREATE INDEX events_unplaced ON events (app_id, written) WHERE position IS NULL;
CREATE INDEX events_feed ON events (app_id, position) WHERE position IS NOT NULL;
CREATE INDEX events_type ON events (app_id, type, position) WHERE position IS NOT NULL;
CREATE INDEX events_user ON events (user_id) WHERE position IS NOT NULL AND user_id IS NOT NULL;
CREATE INDEX events_tenant ON events (tenant_id) WHERE position IS NOT NULL AND tenant_id IS NOT NULL;
CREATE INDEX events_actor ON events (actor_id) WHERE position IS NOT NULL AND actor_id IS NOT NULL AND actor_id IS DISTINCT FROM user_id;
CREATE INDEX events_age ON events (created_at) WHERE position IS NOT NULL;
CALL gangway_copy_grants('jobs', 'events');

CREATE TABLE event_feeds (
    app_id          uuid PRIMARY KEY,
    last_position   bigint NOT NULL DEFAULT 0,
    -- The last event that was pruned. A reader who stopped there has missed nothing.
    pruned_id       uuid,
    pruned_position bigint NOT NULL DEFAULT 0
);
CALL gangway_copy_grants('jobs', 'event_feeds');

-- store/funnel.go explains these tables.

-- +goose Up
CREATE TABLE funnel_days (
    app_id    uuid NOT NULL,
    day       date NOT NULL,
    sign_ups  integer NOT NULL,
    mailed    integer NOT NULL,
    confirmed integer NOT NULL,
    signed_in integer NOT NULL,
    PRIMARY KEY (app_id, day)
);
CALL gangway_copy_grants('jobs', 'funnel_days');

CREATE TABLE funnel_users (
    user_id   uuid PRIMARY KEY,
    app_id    uuid NOT NULL,
    day       date NOT NULL,
    steps     smallint NOT NULL, -- 1 signed up, 2 mailed, 4 confirmed, 8 signed in
    uncounted smallint NOT NULL  -- those of them that funnel_days lacks
) WITH (
    -- Each step leaves a dead entry in funnel_users_uncounted, however large the table is.
    autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 50000, vacuum_index_cleanup = on
);
CREATE INDEX funnel_users_uncounted ON funnel_users (app_id) WHERE uncounted > 0;
CALL gangway_copy_grants('jobs', 'funnel_users');

-- A confirmation whose job has been pruned counts as mailed. A sign-in that has ended has left no record.
WITH earlier AS (
    SELECT id, app_id, (created_at AT TIME ZONE 'UTC')::date AS day,
        coalesce(mails.sent, true)::int mailed, (verified_at IS NOT NULL)::int confirmed, (sessions.user_id IS NOT NULL)::int signed_in
    FROM users
    LEFT JOIN (SELECT user_id, bool_or(state = 'done') sent FROM jobs WHERE kind = 'mail:confirmation' GROUP BY user_id) mails ON mails.user_id = id
    LEFT JOIN (SELECT DISTINCT user_id FROM sessions WHERE code_hash IS NULL) sessions ON sessions.user_id = id
    WHERE NOT established),
days AS (
    INSERT INTO funnel_days SELECT app_id, day, count(*), sum(mailed), sum(confirmed), sum(signed_in) FROM earlier GROUP BY app_id, day)
INSERT INTO funnel_users
SELECT id, app_id, day, steps, 0 FROM earlier, LATERAL (SELECT 1 + 2 * mailed + 4 * confirmed + 8 * signed_in AS steps) taken WHERE steps < 15;
-- With the statistics of an empty table, prepared statements would go on reading all of it while it grows.
DO $$ BEGIN IF EXISTS (SELECT FROM funnel_users OFFSET 1000) THEN ANALYZE funnel_users; END IF; END $$;

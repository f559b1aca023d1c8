-- Each statement commits by itself, and can be repeated. A transaction that locked
-- several of these tables in turn would deadlock with the requests that join them.

-- +goose NO TRANSACTION
-- +goose Up
ALTER TABLE apps ADD COLUMN IF NOT EXISTS client_secret_hash bytea;

-- A browser's sign-in is a session with a cookie. Each OpenID Connect code that it earns starts a child session.
ALTER TABLE sessions
    ADD COLUMN IF NOT EXISTS cookie_hash bytea,
    ADD COLUMN IF NOT EXISTS parent_id   uuid REFERENCES sessions ON DELETE CASCADE,
    ADD COLUMN IF NOT EXISTS auth_time   timestamptz, -- when the password was given, if not at created_at
    ADD COLUMN IF NOT EXISTS nonce       text;
CREATE UNIQUE INDEX IF NOT EXISTS sessions_cookie ON sessions (cookie_hash) WHERE cookie_hash IS NOT NULL;
CREATE INDEX IF NOT EXISTS sessions_parent ON sessions (parent_id) WHERE parent_id IS NOT NULL;

ALTER TABLE users
    ADD COLUMN IF NOT EXISTS hosted           boolean NOT NULL DEFAULT false, -- waits for the confirmation on a hosted page
    ADD COLUMN IF NOT EXISTS sign_outs        integer NOT NULL DEFAULT 0,
    ADD COLUMN IF NOT EXISTS wrong_codes      smallint NOT NULL DEFAULT 0,
    ADD COLUMN IF NOT EXISTS first_wrong_code timestamptz;

ALTER TABLE links
    ADD COLUMN IF NOT EXISTS code_hash       bytea,
    ADD COLUMN IF NOT EXISTS code_expires_at timestamptz;

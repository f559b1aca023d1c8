-- Each statement commits by itself, and can be repeated. A transaction that locked
-- several of these tables in turn would deadlock with the requests that join them.

-- +goose NO TRANSACTION
-- +goose Up
ALTER TABLE users
    ADD COLUMN IF NOT EXISTS external_id text COLLATE "C",
    ADD COLUMN IF NOT EXISTS metadata    json, -- not jsonb, which refuses some strings and rewrites numbers
    ADD COLUMN IF NOT EXISTS established boolean NOT NULL DEFAULT false, -- the app made it, or an earlier address of it was proven
    ADD COLUMN IF NOT EXISTS contested   boolean NOT NULL DEFAULT false, -- a second sign-up was tried on its unconfirmed address
    ADD COLUMN IF NOT EXISTS reminded    boolean NOT NULL DEFAULT false,
    ADD COLUMN IF NOT EXISTS idle_since  timestamptz; -- where the wait for its erasure starts, if not at created_at
CREATE UNIQUE INDEX IF NOT EXISTS users_external_id ON users (external_id, app_id) WHERE external_id IS NOT NULL;
CREATE INDEX IF NOT EXISTS users_to_remind ON users (app_id, created_at)
    WHERE verified_at IS NULL AND NOT established AND NOT disabled AND NOT reminded;
CREATE INDEX IF NOT EXISTS users_to_erase ON users (app_id, coalesce(idle_since, created_at))
    WHERE verified_at IS NULL AND NOT established AND NOT disabled;

ALTER TABLE tenants
    ADD COLUMN IF NOT EXISTS metadata   json,
    ADD COLUMN IF NOT EXISTS creator_id uuid; -- set on the tenants that a user makes after signing up
CREATE INDEX IF NOT EXISTS tenants_creator ON tenants (creator_id) WHERE creator_id IS NOT NULL;

ALTER TABLE invitations ADD COLUMN IF NOT EXISTS declined_at timestamptz;

ALTER TABLE sessions
    ADD COLUMN IF NOT EXISTS user_agent   text,
    ADD COLUMN IF NOT EXISTS refreshed_at timestamptz;

-- No release finds a link whose purpose is 'revoked', and a mail that is sent again does not bring it back.
ALTER TABLE links
    ADD COLUMN IF NOT EXISTS resent boolean NOT NULL DEFAULT false,
    DROP CONSTRAINT links_purpose_check,
    ADD CONSTRAINT links_purpose_check CHECK (purpose IN ('confirm', 'reset', 'revoked')) NOT VALID;

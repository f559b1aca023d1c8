-- +goose Up
ALTER TABLE users
    ADD COLUMN external_id text COLLATE "C",
    ADD COLUMN metadata    json, -- not jsonb, which refuses some strings and rewrites numbers
    ADD COLUMN established boolean NOT NULL DEFAULT false, -- the app made it, or an earlier address of it was proven
    ADD COLUMN contested   boolean NOT NULL DEFAULT false, -- a second sign-up was tried on its unconfirmed address
    ADD COLUMN reminded    boolean NOT NULL DEFAULT false,
    ADD COLUMN idle_since  timestamptz; -- where the wait for its erasure starts, if not at created_at
CREATE UNIQUE INDEX users_external_id ON users (external_id, app_id) WHERE external_id IS NOT NULL;
CREATE INDEX users_to_remind ON users (app_id, created_at)
    WHERE verified_at IS NULL AND NOT established AND NOT disabled AND NOT reminded;
CREATE INDEX users_to_erase ON users (app_id, coalesce(idle_since, created_at))
    WHERE verified_at IS NULL AND NOT established AND NOT disabled;

ALTER TABLE tenants
    ADD COLUMN metadata   json,
    ADD COLUMN creator_id uuid; -- set on the tenants that a user makes after signing up
CREATE INDEX tenants_creator ON tenants (creator_id) WHERE creator_id IS NOT NULL;

ALTER TABLE invitations ADD COLUMN declined_at timestamptz;

ALTER TABLE sessions
    ADD COLUMN user_agent   text,
    ADD COLUMN refreshed_at timestamptz;

-- No release finds a link whose purpose is 'revoked', and a mail that is sent again does not bring it back.
ALTER TABLE links
    ADD COLUMN resent boolean NOT NULL DEFAULT false,
    DROP CONSTRAINT links_purpose_check,
    ADD CONSTRAINT links_purpose_check CHECK (purpose IN ('confirm', 'reset', 'revoked')) NOT VALID;

-- Each row is an offer, mailed to an address, to give the account that address.
CREATE TABLE email_changes (
    id         uuid PRIMARY KEY,
    user_id    uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    email      text NOT NULL,
    email_key  text COLLATE "C" NOT NULL,
    is_undo    boolean NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    expires_at timestamptz NOT NULL,
    used_at    timestamptz
);
CREATE INDEX email_changes_user ON email_changes (user_id);
CREATE INDEX email_changes_expiry ON email_changes (expires_at);
CALL gangway_copy_grants('links', 'email_changes');

CREATE TABLE email_change_links (
    token_hash bytea PRIMARY KEY,
    change_id  uuid NOT NULL REFERENCES email_changes ON DELETE CASCADE
);
CREATE INDEX email_change_links_change ON email_change_links (change_id);
CALL gangway_copy_grants('links', 'email_change_links');

-- The proven addresses that a user has had. Erasure needs them to find the records that were made for those.
CREATE TABLE former_addresses (
    user_id   uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    email     text NOT NULL,
    email_key text COLLATE "C" NOT NULL,
    ended_at  timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (user_id, email_key)
);
CALL gangway_copy_grants('users', 'former_addresses');

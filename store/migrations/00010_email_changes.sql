-- +goose Up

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
CREATE INDEX former_addresses_key ON former_addresses (email_key);
CALL gangway_copy_grants('users', 'former_addresses');

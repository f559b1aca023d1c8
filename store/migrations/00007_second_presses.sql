-- A second press of a page's button shows the result of the first. These record that result.

-- +goose Up
ALTER TABLE links ADD COLUMN used_at timestamptz; -- set on the one reset link that changed the password

-- The links whose reader pressed "This wasn't me". The account is erased, so nothing here names a person.
CREATE TABLE disowned_links (
    token_hash bytea PRIMARY KEY,
    app_id     uuid NOT NULL,
    locale     text NOT NULL,
    expires_at timestamptz NOT NULL DEFAULT now() + interval '24 hours'
);
CALL gangway_copy_grants('links', 'disowned_links');

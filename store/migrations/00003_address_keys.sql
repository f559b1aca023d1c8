-- Releases of schema 2 fold addresses too widely: they give weiß@ the key of weiss@.
-- PostgreSQL cannot compute the right key, so store/address_keys.go does, for the rows in these indexes.
-- Such a release may still write rows during an upgrade, and those enter the indexes too.

-- +goose Up
ALTER TABLE users ADD COLUMN checked_email text; -- the address for which email_key is known to be right
ALTER TABLE invitations ADD COLUMN checked_email text;
CREATE INDEX users_unchecked_key ON users (id) WHERE email ~ '[^ -~].*@' AND email IS DISTINCT FROM checked_email;
CREATE INDEX invitations_unchecked_key ON invitations (id) WHERE email ~ '[^ -~].*@' AND email IS DISTINCT FROM checked_email;

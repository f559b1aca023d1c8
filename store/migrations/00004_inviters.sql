-- +goose Up
-- The tenant's admin who sent an invitation. It is null if the app did, or a release of schema 2.
ALTER TABLE invitations ADD COLUMN inviter_id uuid REFERENCES users ON DELETE SET NULL;
CREATE INDEX invitations_inviter ON invitations (inviter_id) WHERE inviter_id IS NOT NULL;

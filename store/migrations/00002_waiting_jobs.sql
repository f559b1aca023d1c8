-- +goose Up
-- A running job that only waits for its turn is not to blame if its worker dies.
ALTER TABLE jobs ADD COLUMN waiting boolean NOT NULL DEFAULT false;

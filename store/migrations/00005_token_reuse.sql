-- +goose Up
-- With requirePkce, a used code is remembered, so that its second use can end the session.
ALTER TABLE sessions ADD COLUMN used_code_hash bytea;
CREATE INDEX sessions_used_code ON sessions (used_code_hash) WHERE used_code_hash IS NOT NULL;

-- A used refresh token's successor is derived from the token and this seed, so it can be given out again.
ALTER TABLE refresh_tokens ADD COLUMN successor_seed bytea;

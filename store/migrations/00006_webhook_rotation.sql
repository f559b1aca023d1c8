-- +goose Up
ALTER TABLE webhooks ADD COLUMN disabled_reason text CHECK (disabled_reason IN ('gone', 'manual')); -- null while it is enabled

-- The secrets that a rotation has replaced. They go on signing until they expire.
CREATE TABLE old_webhook_secrets (
    id            uuid PRIMARY KEY,
    webhook_id    uuid NOT NULL REFERENCES webhooks ON DELETE CASCADE,
    sealed_secret bytea NOT NULL,
    expires_at    timestamptz NOT NULL
);
CREATE INDEX old_webhook_secrets_webhook ON old_webhook_secrets (webhook_id);

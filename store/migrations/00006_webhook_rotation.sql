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

-- The processes may run as another role than migrate. This gives each role the rights on a new table that it has on an old one.
-- +goose StatementBegin
CREATE PROCEDURE gangway_copy_grants(source regclass, target regclass) LANGUAGE plpgsql AS $$
DECLARE
    granted record;
BEGIN
    FOR granted IN
        SELECT acl.* FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner))) acl WHERE oid = source
    LOOP
        EXECUTE format('GRANT %s ON %s TO %s', granted.privilege_type, target,
            CASE granted.grantee WHEN 0 THEN 'PUBLIC' ELSE granted.grantee::regrole::text END);
    END LOOP;
END $$;
-- +goose StatementEnd
CALL gangway_copy_grants('webhooks', 'old_webhook_secrets');

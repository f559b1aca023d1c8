-- +goose Up

-- An app's first two keys stay in its own row, where every release looks for them.
CREATE TABLE api_keys (
    app_id     uuid NOT NULL REFERENCES apps,
    name       text NOT NULL,
    type       text NOT NULL CHECK (type IN ('read', 'write')),
    key_hash   bytea NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (app_id, name)
);
CALL gangway_copy_grants('apps', 'api_keys');

CREATE TABLE api_key_uses (
    key_hash bytea PRIMARY KEY,
    used_at  timestamptz NOT NULL DEFAULT now()
);
CALL gangway_copy_grants('jobs', 'api_key_uses');

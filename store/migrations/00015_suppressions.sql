-- +goose Up

-- After an erasure only the keyed hash is left, which still keeps mail away.
CREATE TABLE suppressions (
    id         uuid PRIMARY KEY,
    app_id     uuid NOT NULL,
    email_hash bytea NOT NULL UNIQUE, -- of the app and the address
    email      text,
    email_key  text COLLATE "C",
    user_id    uuid, -- whose mail caused it; their erasure also covers an address that they only typed
    reason     text NOT NULL CHECK (reason IN ('bounce', 'complaint', 'unsubscribe', 'manual')),
    created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX suppressions_app ON suppressions (app_id, id);
CREATE INDEX suppressions_email ON suppressions (email_key) WHERE email_key IS NOT NULL;
CREATE INDEX suppressions_user ON suppressions (user_id) WHERE user_id IS NOT NULL;
CALL gangway_copy_grants('users', 'suppressions');

-- What a provider has said of a job's mail. The digest recognises a report that is sent again.
CREATE TABLE mail_reports (
    digest     bytea PRIMARY KEY,
    job_id     uuid NOT NULL REFERENCES jobs ON DELETE CASCADE,
    outcome    text NOT NULL,
    detail     text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX mail_reports_job ON mail_reports (job_id);
CALL gangway_copy_grants('job_errors', 'mail_reports');

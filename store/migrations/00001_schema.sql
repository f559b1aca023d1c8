-- Apps are never deleted, and the busy tables have no foreign key to them:
-- it would make every sign-up take a lock on the same row.

-- +goose Up

-- A time-ordered UUID, like the ones that the program makes.
CREATE FUNCTION new_id() RETURNS uuid LANGUAGE sql VOLATILE RETURN (
    lpad(to_hex((extract(epoch FROM clock_timestamp()) * 1000)::bigint), 12, '0')
    || '7' || substr(replace(gen_random_uuid()::text, '-', ''), 14)
)::uuid;

-- One row. The pepper keys hashes that must outlive a change of GANGWAY_SECRET.
CREATE TABLE installation (
    id            uuid PRIMARY KEY CHECK (id = '00000000-0000-0000-0000-000000000000'),
    sealed_pepper bytea NOT NULL
);

CREATE TABLE apps (
    id             uuid PRIMARY KEY,
    settings       jsonb NOT NULL,
    disabled       boolean NOT NULL DEFAULT false,
    read_key_hash  bytea NOT NULL,
    write_key_hash bytea NOT NULL,
    created_at     timestamptz NOT NULL DEFAULT now(),
    updated_at     timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE app_origins (
    origin text PRIMARY KEY,
    app_id uuid NOT NULL REFERENCES apps
);

CREATE TABLE users (
    id            uuid PRIMARY KEY,
    app_id        uuid NOT NULL,
    email         text NOT NULL,
    email_key     text COLLATE "C" NOT NULL,
    password_hash text NOT NULL,
    locale        text NOT NULL,
    profile       jsonb NOT NULL,
    addresses     jsonb NOT NULL DEFAULT '[]',
    consents      jsonb NOT NULL,
    referral_code text COLLATE "C" NOT NULL UNIQUE,
    referrer      text,
    referrer_id   uuid, -- who owned that code at sign-up
    invitation_id uuid, -- what the user signed up to
    disabled      boolean NOT NULL DEFAULT false,
    verified_at   timestamptz,
    created_at    timestamptz NOT NULL,
    updated_at    timestamptz NOT NULL,
    CONSTRAINT users_email UNIQUE (email_key, app_id)
);
CREATE INDEX users_app ON users (app_id, id);
CREATE INDEX users_referrer ON users (app_id, lower(referrer), id) WHERE referrer IS NOT NULL;

CREATE TABLE idempotency_keys (
    app_id        uuid NOT NULL,
    key_hash      bytea NOT NULL,
    fingerprint   bytea NOT NULL,
    password_hash text NOT NULL,
    user_id       uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    answer        jsonb NOT NULL,
    expires_at    timestamptz NOT NULL DEFAULT now() + interval '24 hours',
    PRIMARY KEY (app_id, key_hash)
);
CREATE INDEX idempotency_keys_user ON idempotency_keys (user_id);
CREATE INDEX idempotency_keys_expiry ON idempotency_keys (expires_at);

CREATE TABLE tags (
    id          uuid PRIMARY KEY,
    app_id      uuid NOT NULL REFERENCES apps,
    name        text NOT NULL,
    description text,
    created_at  timestamptz NOT NULL DEFAULT now(),
    updated_at  timestamptz NOT NULL DEFAULT now(),
    CONSTRAINT tags_name UNIQUE (app_id, name)
);

CREATE TABLE user_tags (
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    tag_id  uuid NOT NULL REFERENCES tags ON DELETE CASCADE,
    PRIMARY KEY (user_id, tag_id)
);
CREATE INDEX user_tags_tag ON user_tags (tag_id, user_id);

CREATE TABLE tenants (
    id         uuid PRIMARY KEY,
    app_id     uuid NOT NULL,
    name       text NOT NULL,
    founder_id uuid, -- set on the first tenant that a sign-up makes
    disabled   boolean NOT NULL DEFAULT false,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX tenants_app ON tenants (app_id, id);

CREATE TABLE memberships (
    tenant_id  uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    user_id    uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    role       text NOT NULL CHECK (role IN ('admin', 'user')),
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (tenant_id, user_id)
);
CREATE INDEX memberships_user ON memberships (user_id);

-- "expired" is not stored: it is "pending" past expires_at.
CREATE TABLE invitations (
    id         uuid PRIMARY KEY,
    app_id     uuid NOT NULL,
    tenant_id  uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    email      text NOT NULL,
    email_key  text COLLATE "C" NOT NULL,
    role       text NOT NULL CHECK (role IN ('admin', 'user')),
    locale     text NOT NULL,
    status     text NOT NULL DEFAULT 'pending' CHECK (status IN ('pending', 'accepted', 'revoked')),
    expires_at timestamptz NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now()
);
CREATE UNIQUE INDEX invitations_open ON invitations (tenant_id, email_key) WHERE status = 'pending';
CREATE INDEX invitations_tenant ON invitations (tenant_id, id);
CREATE INDEX invitations_email ON invitations (email_key, app_id);

CREATE TABLE invitation_links (
    token_hash    bytea PRIMARY KEY,
    invitation_id uuid NOT NULL REFERENCES invitations ON DELETE CASCADE
);
CREATE INDEX invitation_links_invitation ON invitation_links (invitation_id);

CREATE TABLE links (
    token_hash bytea PRIMARY KEY,
    user_id    uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    purpose    text NOT NULL CHECK (purpose IN ('confirm', 'reset')),
    used       boolean NOT NULL DEFAULT false,
    keep       boolean NOT NULL, -- decides on an invitation, so it is not pruned
    expires_at timestamptz NOT NULL
);
CREATE INDEX links_user ON links (user_id);
CREATE INDEX links_expiry ON links (expires_at) WHERE NOT keep;

-- The books outlive their users, so referrer_id is no foreign key.
CREATE TABLE referrals (
    id          uuid PRIMARY KEY,
    app_id      uuid NOT NULL,
    user_id     uuid UNIQUE REFERENCES users ON DELETE SET NULL,
    referrer_id uuid,
    campaign    text,
    status      text NOT NULL DEFAULT 'pending' CHECK (status IN ('pending', 'qualified', 'rejected')),
    reason      text,
    confirmed   boolean NOT NULL DEFAULT false,
    created_at  timestamptz NOT NULL,
    CHECK ((referrer_id IS NULL) <> (campaign IS NULL)),
    CHECK ((status = 'rejected') = (reason IS NOT NULL))
);
CREATE INDEX referrals_app ON referrals (app_id, id);
CREATE INDEX referrals_referrer ON referrals (referrer_id, id) WHERE referrer_id IS NOT NULL;

CREATE TABLE referral_ledger (
    id           uuid PRIMARY KEY,
    app_id       uuid NOT NULL,
    referral_id  uuid NOT NULL UNIQUE REFERENCES referrals,
    referrer_id  uuid NOT NULL,
    mailbox_hash bytea NOT NULL,
    points       integer NOT NULL CHECK (points >= 0),
    created_at   timestamptz NOT NULL DEFAULT now(),
    UNIQUE (app_id, mailbox_hash)
);
CREATE INDEX referral_ledger_app ON referral_ledger (app_id, id);
CREATE INDEX referral_ledger_referrer ON referral_ledger (referrer_id, id) INCLUDE (points);

-- +goose StatementBegin
CREATE FUNCTION refuse_ledger_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'the referral ledger is append-only';
END $$;
-- +goose StatementEnd
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON referral_ledger
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_ledger_change();

CREATE TABLE webhooks (
    id            uuid PRIMARY KEY,
    app_id        uuid NOT NULL REFERENCES apps,
    url           text NOT NULL,
    events        text[] NOT NULL,
    sealed_secret bytea NOT NULL,
    created_at    timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX webhooks_app ON webhooks (app_id, id);
-- Each sign-up reads this table. It is mostly too small for autovacuum to analyse, and
-- without statistics the planner picks a bitmap scan, which is slow to start.
ANALYZE webhooks;

CREATE TABLE signing_keys (
    id          uuid PRIMARY KEY,
    app_id      uuid NOT NULL REFERENCES apps,
    public_der  bytea NOT NULL,
    sealed_key  bytea NOT NULL,
    created_at  timestamptz NOT NULL DEFAULT now(),
    expires_at  timestamptz -- set when a newer key takes over
);
CREATE UNIQUE INDEX signing_keys_current ON signing_keys (app_id) WHERE expires_at IS NULL;

-- A session starts as a code. Deleting it ends its code and all of its tokens.
CREATE TABLE sessions (
    id           uuid PRIMARY KEY,
    app_id       uuid NOT NULL,
    user_id      uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    code_hash    bytea UNIQUE,
    redirect_uri text NOT NULL,
    state        text NOT NULL,
    challenge    text NOT NULL,
    scope        text NOT NULL DEFAULT '',
    created_at   timestamptz NOT NULL DEFAULT now(),
    expires_at   timestamptz NOT NULL
);
CREATE INDEX sessions_user ON sessions (user_id);
CREATE INDEX sessions_expiry ON sessions (expires_at);

CREATE TABLE refresh_tokens (
    token_hash bytea PRIMARY KEY,
    session_id uuid NOT NULL REFERENCES sessions ON DELETE CASCADE,
    used_at    timestamptz,
    expires_at timestamptz NOT NULL
);
CREATE INDEX refresh_tokens_session ON refresh_tokens (session_id);
CREATE INDEX refresh_tokens_expiry ON refresh_tokens (expires_at);

CREATE TABLE jobs (
    id            uuid PRIMARY KEY,
    app_id        uuid NOT NULL,
    user_id       uuid,
    recipient_key text COLLATE "C", -- for mail to someone who need not be a user
    subject_id    uuid,             -- the invitation or webhook
    kind          text NOT NULL,
    queue         text NOT NULL,
    data          jsonb,
    request_id    text NOT NULL DEFAULT '',
    state         text NOT NULL DEFAULT 'pending'
                  CHECK (state IN ('pending', 'running', 'done', 'failed', 'cancelled')),
    generation    integer NOT NULL DEFAULT 0, -- which task in Redis may claim the job
    fence         integer NOT NULL DEFAULT 0, -- which claim may record an outcome
    attempts      integer NOT NULL DEFAULT 0,
    crashes       integer NOT NULL DEFAULT 0, -- leases run out in a row
    last_error    text,
    due_at        timestamptz NOT NULL DEFAULT now(), -- pending: the next try; running: the lease's end
    started_at    timestamptz,                        -- the first try since creation or revival
    created_at    timestamptz NOT NULL DEFAULT now(),
    finished_at   timestamptz
) WITH (
    -- Each job leaves dead entries at the head of jobs_due, however large the table is.
    autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 50000, vacuum_index_cleanup = on
);
CREATE INDEX jobs_due ON jobs (queue, due_at, id) WHERE state = 'pending';
CREATE INDEX jobs_leased ON jobs (due_at) WHERE state = 'running';
CREATE INDEX jobs_failed ON jobs (id) WHERE state = 'failed';
CREATE INDEX jobs_finished ON jobs (finished_at) WHERE state IN ('done', 'cancelled');
CREATE INDEX jobs_user ON jobs (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX jobs_recipient ON jobs (recipient_key) WHERE recipient_key IS NOT NULL;

CREATE TABLE job_errors (
    job_id     uuid NOT NULL REFERENCES jobs ON DELETE CASCADE,
    attempt    integer NOT NULL,
    error      text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (job_id, attempt)
);

-- +goose Up
CREATE TABLE waitlist (
    id          uuid PRIMARY KEY,
    app_id      uuid NOT NULL,
    email       text NOT NULL,
    email_key   text COLLATE "C" NOT NULL,
    locale      text NOT NULL,
    referrer    text,
    created_at  timestamptz NOT NULL DEFAULT now(),
    approved_at timestamptz,
    unmailed    boolean NOT NULL DEFAULT false, -- it is approved, and a worker has yet to write its mail's job
    user_id     uuid REFERENCES users ON DELETE CASCADE, -- who has proven the address since
    UNIQUE (email_key, app_id)
);
CREATE INDEX waitlist_app ON waitlist (app_id, id);
CREATE INDEX waitlist_waiting ON waitlist (app_id, id) WHERE approved_at IS NULL AND user_id IS NULL;
CREATE INDEX waitlist_unmailed ON waitlist (app_id, id) WHERE unmailed;
CREATE INDEX waitlist_user ON waitlist (user_id) WHERE user_id IS NOT NULL;
CREATE INDEX waitlist_referrer ON waitlist (lower(referrer)) WHERE referrer LIKE '%@%'; -- for erasure
CALL gangway_copy_grants('invitations', 'waitlist');

CREATE TABLE waitlist_links (
    token_hash bytea PRIMARY KEY,
    entry_id   uuid NOT NULL REFERENCES waitlist ON DELETE CASCADE,
    expires_at timestamptz NOT NULL
);
CREATE INDEX waitlist_links_entry ON waitlist_links (entry_id);
CALL gangway_copy_grants('invitation_links', 'waitlist_links');

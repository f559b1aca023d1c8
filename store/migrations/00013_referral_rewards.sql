-- Each statement commits by itself, and can be repeated. A transaction that locked
-- both of these tables in turn would deadlock with the requests that join them.

-- +goose NO TRANSACTION
-- +goose Up
ALTER TABLE referrals
    ADD COLUMN IF NOT EXISTS needs_report    boolean NOT NULL DEFAULT false, -- it was confirmed while referrals qualified on an event
    ADD COLUMN IF NOT EXISTS reported_at     timestamptz,
    ADD COLUMN IF NOT EXISTS qualified_at    timestamptz, -- releases of schema 2 leave it empty
    ADD COLUMN IF NOT EXISTS held_until      timestamptz, -- emptied when the end of the hold has been announced
    ADD COLUMN IF NOT EXISTS reversed_at     timestamptz,
    ADD COLUMN IF NOT EXISTS reversal_reason text,
    DROP CONSTRAINT referrals_status_check,
    ADD CONSTRAINT referrals_status_check CHECK (status IN ('pending', 'qualified', 'rejected', 'reversed')) NOT VALID;
CREATE INDEX IF NOT EXISTS referrals_rewarded ON referrals (referrer_id) WHERE status = 'qualified' AND referrer_id IS NOT NULL;
CREATE INDEX IF NOT EXISTS referrals_held ON referrals (held_until) WHERE held_until IS NOT NULL;

-- All kinds of entry share the table, and referrer_id is whose points they are. So every release adds up the right balance.
ALTER TABLE referral_ledger
    ADD COLUMN IF NOT EXISTS kind         text NOT NULL DEFAULT 'referrer_reward',
    ADD COLUMN IF NOT EXISTS available_at timestamptz, -- empty without a hold
    ADD COLUMN IF NOT EXISTS reference    text COLLATE "C",
    ALTER COLUMN referral_id DROP NOT NULL,
    ALTER COLUMN mailbox_hash DROP NOT NULL,
    DROP CONSTRAINT IF EXISTS referral_ledger_points_check,
    DROP CONSTRAINT IF EXISTS referral_ledger_kinds,
    ADD CONSTRAINT referral_ledger_kinds CHECK (CASE kind
        WHEN 'referrer_reward'   THEN points >= 0 AND referral_id IS NOT NULL AND mailbox_hash IS NOT NULL
        WHEN 'referee_reward'    THEN points >= 0 AND referral_id IS NOT NULL
        WHEN 'referrer_reversal' THEN points <= 0 AND referral_id IS NOT NULL
        WHEN 'referee_reversal'  THEN points <= 0 AND referral_id IS NOT NULL
        WHEN 'redemption'        THEN points < 0 AND referral_id IS NULL AND reference IS NOT NULL
        ELSE false END) NOT VALID;
CREATE UNIQUE INDEX IF NOT EXISTS referral_ledger_once ON referral_ledger (referral_id, kind);
ALTER TABLE referral_ledger DROP CONSTRAINT IF EXISTS referral_ledger_referral_id_key;
CREATE UNIQUE INDEX IF NOT EXISTS referral_ledger_reference ON referral_ledger (referrer_id, reference) WHERE reference IS NOT NULL;
CREATE INDEX IF NOT EXISTS referral_ledger_held ON referral_ledger (referrer_id, available_at) INCLUDE (points) WHERE available_at IS NOT NULL;

-- A release of schema 2 rewards the referrer at confirmation, whatever the newer settings say, and the ledger could not be corrected.
-- It takes this class of error for a busy database, so it hands the job back until a newer worker gets it.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION refuse_outdated_booking() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF OLD.needs_report OR EXISTS (
        SELECT FROM apps WHERE id = NEW.app_id AND (
            settings->>'referralQualifiesOn' = 'event' OR settings->>'referralCap' IS NOT NULL OR settings->>'referralRewardMail' = 'true'
            OR settings->>'refereeReward' <> '0' OR settings->>'referralHoldSeconds' <> '0'))
    THEN
        RAISE EXCEPTION 'this app''s referral settings need a newer release' USING ERRCODE = 'transaction_rollback';
    END IF;
    RETURN NEW;
END $$;
-- +goose StatementEnd
CREATE OR REPLACE TRIGGER outdated_booking BEFORE UPDATE OF status ON referrals FOR EACH ROW
    WHEN (OLD.status = 'pending' AND NEW.status = 'qualified' AND NEW.qualified_at IS NULL) EXECUTE FUNCTION refuse_outdated_booking();

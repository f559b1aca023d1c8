package store

import (
	"context"
	"errors"
)

// Export is all that is stored about a user beyond the User itself, less the
// hashes of their password and tokens.
type Export struct {
	Consents    []Consent     `json:"consents"`
	Invitations []Invitation  `json:"invitations"`
	Referrals   []Referral    `json:"referrals"`
	Ledger      []LedgerEntry `json:"referralLedger"`
	Sessions    []SignIn      `json:"signIns"`
	Jobs        []JobHistory  `json:"jobs"`
	Events      []Event       `json:"events"`

	FormerAddresses []HeldAddress       `json:"formerAddresses"`
	EmailChanges    []EmailChangeRecord `json:"emailChanges"`
}

// Export gathers a user's records.
func (u Users) Export(ctx context.Context, account Account) (Export, error) {
	var (
		export Export
		errs   [8]error
		pool   = u.db.pool
		id     = account.UUID
	)
	addresses, err := addressesOf(ctx, pool, account)
	if err != nil {
		return export, err
	}
	export.FormerAddresses = addresses[1:]
	export.Consents, errs[0] = scalar[[]Consent](ctx, pool, `SELECT consents FROM users WHERE id = $1`, id)
	export.Invitations, errs[1] = all[Invitation](ctx, pool, selectInvitation+`
		WHERE i.app_id`+is+`$1 AND i.email_key = $2 OR i.id = ANY (ARRAY(
			SELECT i.id FROM former_addresses f JOIN invitations i USING (email_key) WHERE user_id = $3 AND app_id`+is+`$1 AND created_at <= ended_at))
		ORDER BY i.id`, account.AppUUID, account.EmailKey, id)
	export.Referrals, errs[2] = all[Referral](ctx, pool, `SELECT `+referralColumns+` FROM referrals WHERE user_id = $1 OR referrer_id = $1 ORDER BY id`, id)
	export.Ledger, errs[3] = all[LedgerEntry](ctx, pool, `SELECT `+ledgerColumns+` FROM referral_ledger WHERE referrer_id = $1 ORDER BY id`, id)
	export.Sessions, errs[4] = all[SignIn](ctx, pool, `SELECT `+signInColumns+` FROM sessions WHERE user_id = $1 ORDER BY id`, id)
	// Another user's wish to move to this address is a job of theirs, and stays out.
	export.Jobs, errs[5] = all[JobHistory](ctx, pool, `
		SELECT `+jobHistoryColumns+` FROM jobs WHERE user_id = $1 OR recipient_key = $2 AND app_id = $3 AND kind = ANY ($4) ORDER BY id`,
		id, account.EmailKey, account.AppUUID, mailsToAnyAddress)
	export.Events, errs[6] = eventsOfUser(ctx, pool, account)
	export.EmailChanges, errs[7] = all[EmailChangeRecord](ctx, pool, `
		SELECT email, is_undo, created_at, expires_at, used_at FROM email_changes WHERE user_id = $1 ORDER BY created_at`, id)
	return export, errors.Join(errs[:]...)
}

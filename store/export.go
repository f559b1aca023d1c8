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
}

// SignIn is a session as its user may see it.
type SignIn struct {
	RedirectURI string `json:"redirectUri"`
	CreatedAt   Time   `json:"createdAt"`
	ExpiresAt   Time   `json:"expiresAt"`
}

// Export gathers a user's records.
func (u Users) Export(ctx context.Context, account Account) (Export, error) {
	var (
		export Export
		errs   [6]error
		pool   = u.db.pool
		id     = account.UUID
	)
	export.Consents, errs[0] = scalar[[]Consent](ctx, pool, `SELECT consents FROM users WHERE id = $1`, id)
	export.Invitations, errs[1] = all[Invitation](ctx, pool, selectInvitation+`WHERE i.email_key = $2 AND i.app_id = $1 ORDER BY i.id`, account.AppUUID, account.EmailKey)
	export.Referrals, errs[2] = all[Referral](ctx, pool, `SELECT `+referralColumns+` FROM referrals WHERE user_id = $1 OR referrer_id = $1 ORDER BY id`, id)
	export.Ledger, errs[3] = all[LedgerEntry](ctx, pool, `SELECT `+ledgerColumns+` FROM referral_ledger WHERE referrer_id = $1 ORDER BY id`, id)
	export.Sessions, errs[4] = all[SignIn](ctx, pool, `SELECT redirect_uri, created_at, expires_at FROM sessions WHERE user_id = $1 ORDER BY id`, id)
	jobs := JobFilter{App: account.AppUUID, EmailKey: account.EmailKey}.selection()
	export.Jobs, errs[5] = all[JobHistory](ctx, pool, jobs.sql(jobHistoryColumns)+` ORDER BY id`, jobs.planned()...)
	return export, errors.Join(errs[:]...)
}

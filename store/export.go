package store

import (
	"bytes"
	"context"
	"errors"
	"slices"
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
	Waitlist        []WaitlistEntry     `json:"waitlistEntries"`
	Suppressions    []Suppression       `json:"suppressions,omitempty"`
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
	export.Referrals, errs[2] = all[Referral](ctx, pool, `SELECT `+referralColumns+` FROM referrals WHERE user_id = $1 OR referrer_id = $1 ORDER BY id`, id)
	export.Ledger, errs[3] = all[LedgerEntry](ctx, pool, `SELECT `+ledgerColumns+` FROM referral_ledger WHERE referrer_id = $1 ORDER BY id`, id)
	export.Sessions, errs[4] = all[SignIn](ctx, pool, `SELECT `+signInColumns+` FROM sessions WHERE user_id = $1 ORDER BY id`, id)
	export.Jobs, errs[5] = all[JobHistory](ctx, pool, `SELECT `+jobHistoryColumns+` FROM jobs WHERE user_id = $1 ORDER BY id`, id)
	export.Events, errs[6] = eventsOfUser(ctx, pool, account)
	export.EmailChanges, errs[7] = all[EmailChangeRecord](ctx, pool, `
		SELECT email, is_undo, created_at, expires_at, used_at FROM email_changes WHERE user_id = $1 ORDER BY created_at`, id)
	errs[1] = export.addSentTo(ctx, pool, account, addresses)
	if err := errors.Join(errs[:]...); err != nil {
		return export, err
	}
	return export, u.db.write(ctx, func(o *outbox) { o.audit(userExported, EventData{AppUUID: account.AppUUID, UserUUID: &id}) })
}

// addSentTo adds the invitations, mails and waitlist entries of the user's addresses.
func (e *Export) addSentTo(ctx context.Context, q querier, user Account, addresses []HeldAddress) error {
	e.Invitations, e.Waitlist = []Invitation{}, []WaitlistEntry{}
	for _, address := range addresses {
		invited, mailed := address.invitations(user.AppUUID), address.mails(user.AppUUID).where("user_id IS DISTINCT FROM ?", user.UUID)
		invitations, invitationsErr := all[Invitation](ctx, q, invited.sql(invitationColumns), invited.planned()...)
		mails, mailsErr := all[JobHistory](ctx, q, mailed.sql(jobHistoryColumns), mailed.planned()...)
		waited := address.waitlistEntries(user.AppUUID)
		entries, entriesErr := all[WaitlistEntry](ctx, q, waited.sql(waitlistColumns), waited.planned()...)
		suppressed, suppressedErr := all[Suppression](ctx, q, `SELECT `+suppressionColumns+` FROM suppressions WHERE email_key = $2 AND app_id`+is+`$1`, user.AppUUID, address.EmailKey)
		if err := errors.Join(invitationsErr, mailsErr, entriesErr, suppressedErr); err != nil {
			return err
		}
		e.Suppressions = append(e.Suppressions, suppressed...)
		e.Invitations, e.Jobs, e.Waitlist = append(e.Invitations, invitations...), append(e.Jobs, mails...), append(e.Waitlist, entries...)
	}
	slices.SortFunc(e.Invitations, func(a, b Invitation) int { return bytes.Compare(a.UUID[:], b.UUID[:]) })
	slices.SortFunc(e.Jobs, func(a, b JobHistory) int { return bytes.Compare(a.UUID[:], b.UUID[:]) })
	return nil
}

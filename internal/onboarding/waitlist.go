package onboarding

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// Waitlist takes the addresses of those who want an account, and admits them later.
type Waitlist struct {
	store  *store.Store
	apps   *Apps
	signUp *SignUp
	gates  *gates
	limits limits
}

// Join puts an address on the list, or tells its owner that they have an account. The result is the same whatever was known of it.
func (w *Waitlist) Join(ctx context.Context, req *Request, applicant store.Applicant) error {
	if err := w.limits.countClient(ctx, req, signUpsPerClient); err != nil {
		return err
	}
	if req.App != nil && req.App.SignUp != appconf.SignUpWaitlist {
		return ForbiddenError{"waitlist_off", "This app has no waitlist. Its setting signUp turns one on."}
	}
	req.Problems.Add("email", w.gates.checkAddress(req, applicant.Email))
	if err := req.refusal(); err != nil {
		return err
	}
	applicant.App, applicant.Locale = req.App.UUID, cmp.Or(applicant.Locale, req.App.DefaultLanguage)

	defer evenOut(ctx, !req.hasAppKey())()
	mayMail := w.limits.allowsNoticeTo(ctx, req.App.UUID, applicant.Email.Key)
	user, err := w.store.Users.Account(ctx, req.App.UUID, applicant.Email.Key)
	switch {
	case err != nil && !errors.Is(err, store.ErrNotFound):
		return err
	case user.Verified:
		return tellOwner(ctx, w.store, req, applicant.Email, applicant.Locale, mayMail)
	}
	return w.store.Waitlist.Join(ctx, applicant, mayMail)
}

// ApprovalInput names addresses, or else how many of those who have waited the longest.
type ApprovalInput struct {
	Emails []account.Email
	Count  int
	Locale string // for the addresses that are not on the list
}

// These keep an approval well within a request's time.
const mostNamedApprovals, mostApprovals = 1000, 100_000

// ReadApproval reads whom to approve.
func ReadApproval(in *fields.Reader) ApprovalInput {
	input := ApprovalInput{Emails: fields.List(in, "emails", mostNamedApprovals, account.ParseEmail)}
	input.Count, _ = in.Int("count", 1, mostApprovals)
	return input
}

// Approve has a link mailed to each of them. It works whatever the setting signUp is, so that an app which has opened can still tell those who wait.
func (w *Waitlist) Approve(ctx context.Context, req *Request, in ApprovalInput) (store.Approval, error) {
	switch {
	case len(in.Emails) > 0 && in.Count > 0:
		req.Problems.Add("count", problem.New("invalid", "Send emails or count, not both."))
	case len(in.Emails) == 0 && in.Count == 0 && req.Problems == nil:
		req.Problems.Add("emails", problem.New(problem.Required.Reason, "Send emails or count."))
	}
	for _, email := range in.Emails {
		if found := problem.In(w.gates.checkAddress(req, email)); found != nil { // its link would lead to this refusal
			found[0].Detail = fmt.Sprintf("%s: %s", email.Typed, found[0].Detail)
			req.Problems = append(req.Problems, found[0].On("emails"))
		}
	}
	switch err := req.refusal(); {
	case err != nil:
		return store.Approval{}, err
	case in.Count > 0:
		return w.store.Waitlist.ApproveNext(ctx, req.App.UUID, in.Count)
	}
	return w.store.Waitlist.Approve(ctx, req.App.UUID, in.Emails, cmp.Or(in.Locale, req.App.DefaultLanguage))
}

// Open returns the admission of a mailed link, usable or not, or store.ErrLinkUnknown.
// A mailed link names no app, so Open sets the request's.
func (w *Waitlist) Open(ctx context.Context, req *Request, token string) (store.Admission, error) {
	admission, err := w.store.Waitlist.Admission(ctx, token)
	if err == nil {
		req.App, err = w.apps.ByID(ctx, admission.AppUUID)
	}
	return admission, cmp.Or(err, req.CheckAppEnabled())
}

// Replace mails a new link to the reader of an expired one. Their approval does not expire.
func (w *Waitlist) Replace(ctx context.Context, admission store.Admission) error {
	if !w.limits.allowsNoticeTo(ctx, admission.AppUUID, admission.EmailKey) {
		return tooMany("recipient_limit", invitationsPerRecipient.Window)
	}
	return w.store.Waitlist.MailAdmission(ctx, admission.WaitlistEntry)
}

// SignUp gives the reader of an admission from Open an account. The admission sets its address, language and referrer.
func (w *Waitlist) SignUp(ctx context.Context, req *Request, admission store.Admission, in SignUpInput) error {
	in.Email, in.Locale = account.Email{Typed: admission.Email, Key: admission.EmailKey}, admission.Language
	return w.signUp.runByLink(ctx, req, in, func(record *store.SignUp) error { return admit(record, admission) })
}

// admit enters an admission in the record of its address's sign-up, or returns why it cannot be used.
func admit(record *store.SignUp, admission store.Admission) error {
	if admission.Expired {
		return store.ErrLinkExpired
	}
	record.Proven, record.Referrer = true, cmp.Or(admission.Referrer, record.Referrer)
	return nil
}

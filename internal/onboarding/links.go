package onboarding

import (
	"cmp"
	"context"
	"errors"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/store"
)

// Links mails confirmation and reset links, and looks them up.
type Links struct {
	store  *store.Store
	apps   *Apps
	limits limits
}

// Open returns the link of a token, usable or not, or store.ErrLinkUnknown.
// A mailed link names no app, so Open sets the request's.
func (l *Links) Open(ctx context.Context, req *Request, purpose store.Purpose, token string) (store.Link, error) {
	link, err := l.store.Links.Find(ctx, purpose, token)
	if err == nil {
		req.App, err = l.apps.ByID(ctx, link.AppUUID)
	}
	return link, err
}

// CountPress counts a press of any button on a link's page against the client's limit.
func (l *Links) CountPress(ctx context.Context, req *Request) error {
	return l.limits.countClient(ctx, req, linksPerClient)
}

// MailTo mails a new link to an address in the request's app, in the user's language if locale is empty.
// The result is the same whether or not the address has an account.
func (l *Links) MailTo(ctx context.Context, req *Request, purpose store.Purpose, email account.Email, locale string) error {
	if err := l.limits.countClient(ctx, req, linksPerClient); err != nil {
		return err
	}
	if err := req.refusal(); err != nil {
		return err
	}
	defer evenOut(ctx, req.HidesAccounts())()
	user, err := l.store.Users.Account(ctx, req.App.UUID, email.Key)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	if !l.mayMail(ctx, purpose, user) {
		return nil
	}
	return l.store.Links.Request(ctx, purpose, user, locale)
}

// Replace mails a new link to the reader of an expired one.
func (l *Links) Replace(ctx context.Context, req *Request, purpose store.Purpose, expired store.Link, token string) error {
	if err := l.limits.countClient(ctx, req, linksPerClient); err != nil {
		return err
	}
	if err := req.refusal(); err != nil || !l.mayMail(ctx, purpose, expired.Account) {
		return err
	}
	return l.store.Links.RequestFromPage(ctx, purpose, expired.Account, token)
}

// Resend mails a new confirmation to someone who has given the password. They may know that a limit is in the way.
func (l *Links) Resend(ctx context.Context, req *Request, user store.Account, page string) error {
	if err := cmp.Or(l.limits.countClient(ctx, req, linksPerClient), checkLinkUseful(store.Confirm, user)); err != nil {
		return err
	}
	if err := l.limits.countMailTo(ctx, user); err != nil {
		return err
	}
	return l.store.Links.RequestFromPage(ctx, store.Confirm, user, page)
}

// MailToAllApps is Replace for someone whose link is unknown, so that nothing tells their app.
func (l *Links) MailToAllApps(ctx context.Context, req *Request, purpose store.Purpose, email account.Email, token string) error {
	if err := l.limits.countClient(ctx, req, linksPerClient); err != nil {
		return err
	}
	if err := req.Problems.Err(); err != nil {
		return err
	}
	defer evenOut(ctx, true)() // any of the apps may hide its accounts
	users, err := l.store.Users.AccountsInAllApps(ctx, email.Key)
	for _, user := range users {
		if l.mayMail(ctx, purpose, user) {
			err = errors.Join(err, l.store.Links.RequestFromPage(ctx, purpose, user, token))
		}
	}
	return err
}

// mayMail gives no reason, because that would tell a stranger about the account.
func (l *Links) mayMail(ctx context.Context, purpose store.Purpose, user store.Account) bool {
	return checkLinkUseful(purpose, user) == nil && l.limits.allowsMailTo(ctx, user)
}

// checkLinkUseful returns why a new link would be of no use to the user, or nil.
func checkLinkUseful(purpose store.Purpose, user store.Account) error {
	switch {
	case user.Disabled:
		return store.ErrUserDisabled
	case purpose == store.Confirm && user.Verified:
		return store.ErrAlreadyConfirmed
	}
	return nil
}

// afterSecondSignUp helps someone whose sign-up was refused because their address has an unconfirmed account.
// It may be their own, whose mail they have lost, or a stranger's. A fresh link serves for both.
func (l *Links) afterSecondSignUp(ctx context.Context, req *Request, in SignUpInput, mayMail bool) error {
	user, err := l.store.Users.Account(ctx, req.App.UUID, in.Email.Key)
	if errors.Is(err, store.ErrNotFound) || err == nil && checkLinkUseful(store.Confirm, user) != nil {
		return nil
	} else if err != nil {
		return err
	}
	return l.store.Links.Contest(ctx, user, in.Locale, func() bool { return mayMail && l.limits.allowsMailTo(ctx, user) })
}

// findUsable returns a link of the request's app, or says why it cannot be used.
func (l *Links) findUsable(ctx context.Context, req *Request, purpose store.Purpose, token string) (store.Link, error) {
	link, err := l.store.Links.Find(ctx, purpose, token)
	switch {
	case err != nil:
		return link, err
	case link.AppUUID != req.App.UUID:
		return link, store.ErrLinkUnknown
	}
	return link, link.Usable()
}

func addressOf(user store.Account) account.Email {
	return account.Email{Typed: user.Email, Key: user.EmailKey}
}

package onboarding

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/breaches"
	"github.com/gangway/gangway/internal/account/disposable"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/problem"
)

var (
	errInvitationRequired = problem.New("invitation_required", "This app takes only those who are invited.")
	errWaitlistOnly       = problem.New("waitlist_only", "This app has a waitlist. Join it with POST /api/v1/waitlist.")
	errDomain             = problem.New("domain_not_allowed", "This app does not take addresses at this domain.")
	errDisposable         = problem.New("disposable", "This app does not take disposable addresses.")
	errBreached           = problem.New("breached", "This password is known from a data breach. Choose another.")
)

// gates decide who may come in, with which address and with which password.
type gates struct {
	disposable *disposable.List
	breaches   *breaches.Client
	log        *slog.Logger
	warning    rate.Sometimes
}

func newGates(options Options) *gates {
	return &gates{
		disposable: options.Disposable, breaches: breaches.New(options.PwnedURL, options.Log),
		log: options.Log, warning: rate.Sometimes{Interval: time.Hour},
	}
}

// checkOpen returns why the app takes nobody without an invitation or an approval, or nil.
func checkOpen(req *Request) error {
	switch req.Settings().SignUp {
	case appconf.SignUpInvitation:
		return errInvitationRequired
	case appconf.SignUpWaitlist:
		return errWaitlistOnly
	}
	return nil
}

// IsClosed reports whether a sign-up was refused for want of an invitation or an approval.
func IsClosed(err error) bool {
	return errors.Is(err, errInvitationRequired) || errors.Is(err, errWaitlistOnly)
}

// checkAddress returns why no account of the app may get this address, or nil. It passes one that could not be read.
func (g *gates) checkAddress(req *Request, email account.Email) error {
	app := req.Settings()
	isAt := func(domains []string) bool {
		return email.IsAt(func(domain string) bool { return slices.Contains(domains, domain) })
	}
	switch {
	case email.Key == "":
		return nil
	case isAt(app.BlockedDomains):
		return errDomain
	case isAt(app.AllowedDomains): // the app's own word counts for more than a public list
		return nil
	case len(app.AllowedDomains) > 0:
		return errDomain
	case app.BlockDisposable && g.disposable.Len() == 0:
		g.warning.Do(func() {
			g.log.Warn("blockDisposable blocks nothing: GANGWAY_DISPOSABLE_DOMAINS has given no list", "app", req.App.UUID)
		})
	case app.BlockDisposable && g.disposable.Has(email):
		return errDisposable
	}
	return nil
}

// checkPassword returns what the app's policy has against a password, or nil.
func (g *gates) checkPassword(ctx context.Context, req *Request, chosen string, owner account.Email) error {
	if err := password.Check(chosen, req.Settings().MinPasswordLength, owner); err != nil {
		return err
	}
	hopeless := req.Problems.Has("") // as with a dead link: another password would not help
	if req.Settings().CheckBreaches && !hopeless && g.breaches.Has(ctx, chosen) {
		return errBreached
	}
	return nil
}

// checkNewPassword adds the problems of a password that was typed twice to the request.
func (g *gates) checkNewPassword(ctx context.Context, req *Request, p NewPassword, owner account.Email) {
	req.Problems.Add("password", g.checkPassword(ctx, req, p.Password, owner))
	req.Problems.Add("passwordConfirmation", password.CheckConfirmation(p.Password, p.Confirmation))
}

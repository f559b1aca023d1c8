package onboarding

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/onboarding/internal/ratelimit"
	"github.com/gangway/gangway/store"
)

var (
	signUpsPerClient = ratelimit.Rule{Name: "sign-up", Limit: 60, Window: time.Minute}
	signInsPerClient = ratelimit.Rule{Name: "sign-in", Limit: 60, Window: time.Minute}
	// linksPerClient covers asking for a link, using one with a password, and pressing a button on a link's page.
	linksPerClient = ratelimit.Rule{Name: "link", Limit: 60, Window: time.Minute}

	// mailsPerRecipient counts the mails that anybody can cause, so that nobody can flood a mailbox.
	mailsPerRecipient = ratelimit.Rule{Name: "recipient", Limit: 5, Window: time.Hour}
	// mailsBesideSignUp shares that count, but allows one less. A sign-up's own mail always goes and is not counted.
	mailsBesideSignUp = ratelimit.Rule{Name: mailsPerRecipient.Name, Limit: mailsPerRecipient.Limit - 1, Window: mailsPerRecipient.Window}
	// invitationsPerRecipient leaves two of the five mails free. Otherwise invitations and notices could block their password reset.
	invitationsPerRecipient = ratelimit.Rule{Name: "invitee", Limit: 3, Window: time.Hour}
	// invitationsPerAdmin is needed because anybody can become a tenant's admin by signing up.
	invitationsPerAdmin = ratelimit.Rule{Name: "invitation", Limit: 100, Window: time.Hour}
	tenantsPerUser      = ratelimit.Rule{Name: "tenant", Limit: 100, Window: time.Hour}

	// movesPerRecipient has a count of its own. That of mailsPerRecipient rises only for
	// addresses that have an account, so sharing it would give those away.
	movesPerRecipient = ratelimit.Rule{Name: "move-to", Limit: 3, Window: time.Hour}
	movesPerUser      = ratelimit.Rule{Name: "move", Limit: 10, Window: time.Hour}
)

// LimitError is a call that a rate limit has refused.
type LimitError struct {
	Reason string // a stable word that says which kind of limit
	Wait   time.Duration
}

func (e LimitError) Error() string { return "too many requests: " + e.Reason }

// tooMany turns the limiter's answer into a LimitError, or into nil if there is no wait.
func tooMany(reason string, wait time.Duration) error {
	if wait == 0 {
		return nil
	}
	return LimitError{Reason: reason, Wait: wait}
}

// limits applies the rules above, and those on guessing passwords. Its zero value allows everything.
type limits struct{ limiter *ratelimit.Limiter }

// countClient counts the request against its client address, once however many use cases it passes through.
// A disabled app is refused first, and uses up nothing.
func (l limits) countClient(ctx context.Context, req *Request, rule ratelimit.Rule) error {
	if err := req.CheckAppEnabled(); err != nil {
		return err
	}
	if req.hasAppKey() || !req.countOnce(rule.Name) {
		return nil
	}
	return tooMany("client_limit", l.limiter.Take(ctx, rule, req.network()))
}

// addressIn keeps the counts of apps apart, so that traffic in one app cannot lock anyone out of another.
func addressIn(app uuid.UUID, emailKey string) string { return app.String() + " " + emailKey }

func (l limits) allowsMailTo(ctx context.Context, user store.Account) bool {
	return l.countMailTo(ctx, user) == nil
}

// countMailTo counts a mail that anybody can ask for.
func (l limits) countMailTo(ctx context.Context, user store.Account) error {
	rule := mailsPerRecipient
	if time.Since(user.CreatedAt) < rule.Window {
		rule = mailsBesideSignUp
	}
	return tooMany("recipient_limit", l.limiter.Take(ctx, rule, addressIn(user.AppUUID, user.EmailKey)))
}

func (l limits) countInviter(ctx context.Context, admin uuid.UUID) error {
	return tooMany("invitation_limit", l.limiter.Take(ctx, invitationsPerAdmin, admin.String()))
}

// countInvitee counts a mail that one user sends to another address. Where accounts are hidden, the
// shared count refuses nothing here, because it rises only for addresses that have an account.
func (l limits) countInvitee(ctx context.Context, req *Request, emailKey string) error {
	own, shared := l.countUnasked(ctx, req.App.UUID, emailKey)
	if req.HidesAccounts() {
		shared = 0
	}
	return tooMany("recipient_limit", max(own, shared))
}

// allowsNoticeTo counts a request that may mail an address, such as joining the waitlist, whether or not it does.
func (l limits) allowsNoticeTo(ctx context.Context, app uuid.UUID, emailKey string) bool {
	own, shared := l.countUnasked(ctx, app, emailKey)
	return own == 0 && shared == 0
}

// countUnasked returns the waits of invitationsPerRecipient, and of the count that this shares with resets and confirmations.
// The address may just have signed up, so room is left for the sign-up's mail.
func (l limits) countUnasked(ctx context.Context, app uuid.UUID, emailKey string) (own, shared time.Duration) {
	recipient := addressIn(app, emailKey)
	if own = l.limiter.Take(ctx, invitationsPerRecipient, recipient); own == 0 {
		shared = l.limiter.Take(ctx, mailsBesideSignUp, recipient)
	}
	return own, shared
}

// countMove counts the mail to an address that someone wants to have. mover is their id, or else their present address.
func (l limits) countMove(ctx context.Context, app uuid.UUID, mover string, to account.Email) error {
	if err := tooMany("change_limit", l.limiter.Take(ctx, movesPerUser, addressIn(app, mover))); err != nil {
		return err
	}
	return tooMany("recipient_limit", l.limiter.Take(ctx, movesPerRecipient, addressIn(app, to.Key)))
}

func (l limits) countNewTenant(ctx context.Context, user uuid.UUID) error {
	return tooMany("tenant_limit", l.limiter.Take(ctx, tenantsPerUser, user.String()))
}

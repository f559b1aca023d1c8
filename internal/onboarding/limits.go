package onboarding

import (
	"context"
	"time"

	"github.com/google/uuid"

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
	// invitationsPerRecipient leaves two of the five mails free. Otherwise inviting someone could block their password reset.
	invitationsPerRecipient = ratelimit.Rule{Name: "invitee", Limit: 3, Window: time.Hour}
	// invitationsPerAdmin is needed because anybody can become a tenant's admin by signing up.
	invitationsPerAdmin = ratelimit.Rule{Name: "invitation", Limit: 100, Window: time.Hour}

	// A single attacker is stopped by guessesPerAccountAndClient, which does not affect the account's owner.
	// Many attackers together reach guessesPerAccount, from which the clients in ownersClients are exempt.
	guessesPerAccountAndClient = ratelimit.Rule{Name: "guess", Limit: 10, Window: 15 * time.Minute}
	guessesPerAccount          = ratelimit.Rule{Name: "guesses", Limit: 100, Window: 15 * time.Minute}
	// ownersClients is a set, not a limit: a client is in it while its count is used up.
	ownersClients = ratelimit.Rule{Name: "known", Limit: 1, Window: 30 * 24 * time.Hour}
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

// limits applies the rules above. Its zero value allows everything.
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

// allowsMailTo counts a mail that anybody can ask for, and reports whether it may go.
func (l limits) allowsMailTo(ctx context.Context, user store.Account) bool {
	rule := mailsPerRecipient
	if time.Since(user.CreatedAt) < rule.Window {
		rule = mailsBesideSignUp
	}
	return l.limiter.Take(ctx, rule, addressIn(user.AppUUID, user.EmailKey)) == 0
}

func (l limits) countInviter(ctx context.Context, admin uuid.UUID) error {
	return tooMany("invitation_limit", l.limiter.Take(ctx, invitationsPerAdmin, admin.String()))
}

// countInvitee counts a mail that one user sends to another address.
// That address may just have signed up, so room is left for the sign-up's mail.
func (l limits) countInvitee(ctx context.Context, app uuid.UUID, emailKey string) error {
	recipient := addressIn(app, emailKey)
	wait := l.limiter.Take(ctx, invitationsPerRecipient, recipient)
	if wait == 0 {
		wait = l.limiter.Take(ctx, mailsBesideSignUp, recipient)
	}
	return tooMany("recipient_limit", wait)
}

func accountAndClient(req *Request, emailKey string) string {
	return addressIn(req.App.UUID, emailKey) + " " + req.network()
}

// countGuess is called before a password is checked.
func (l limits) countGuess(ctx context.Context, req *Request, emailKey string) error {
	pair := accountAndClient(req, emailKey)
	wait := l.limiter.Take(ctx, guessesPerAccountAndClient, pair)
	if wait == 0 && l.limiter.Peek(ctx, ownersClients, pair) == 0 {
		wait = l.limiter.Peek(ctx, guessesPerAccount, addressIn(req.App.UUID, emailKey))
	}
	return tooMany("account_limit", wait)
}

func (l limits) noteWrongGuess(ctx context.Context, req *Request, emailKey string) {
	l.limiter.Take(ctx, guessesPerAccount, addressIn(req.App.UUID, emailKey))
}

// trustClient notes that the account's owner is at this client address, and forgets its wrong guesses.
func (l limits) trustClient(ctx context.Context, req *Request, emailKey string) {
	pair := accountAndClient(req, emailKey)
	l.limiter.Forget(ctx, guessesPerAccountAndClient, pair)
	l.limiter.Forget(ctx, ownersClients, pair) // so that its 30 days start again
	l.limiter.Take(ctx, ownersClients, pair)
}

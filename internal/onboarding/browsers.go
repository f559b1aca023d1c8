package onboarding

import (
	"context"
	"crypto/hmac"
	"encoding/hex"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/store"
)

// ticketLifetime is how long a browser that has given the password can wait for the confirmation.
const ticketLifetime = 24 * time.Hour

// Browsers signs people in on the hosted pages.
type Browsers struct {
	store     *store.Store
	signIn    *SignIn
	signUp    *SignUp
	limits    limits
	publicURL string
}

// Entry is what a right password earns: a cookie, or while the address is unconfirmed a ticket.
type Entry struct {
	User           store.Account
	Cookie, Ticket string
}

// SignIn checks a password. oldCookie is what the browser has now, and stops working.
func (b *Browsers) SignIn(ctx context.Context, req *Request, email account.Email, password, oldCookie string) (entry Entry, err error) {
	err = b.signIn.run(ctx, req, email, password, func(user store.Account) (err error) {
		if entry.User = user; user.Verified {
			entry.Cookie, err = b.Admit(ctx, req, user, oldCookie)
		}
		return err
	})
	if err != nil || entry.User.Verified {
		return entry, err
	}
	return b.await(ctx, entry.User, "")
}

// await is for an unconfirmed user who has just given the password. It sees to it that they have a code to enter.
func (b *Browsers) await(ctx context.Context, user store.Account, locale string) (Entry, error) {
	err := b.store.Links.AwaitCode(ctx, user, locale, func() bool { return b.limits.allowsMailTo(ctx, user) })
	return Entry{User: user, Ticket: b.newTicket(user)}, err
}

// SignUp is SignUp.Run for the hosted page, and admits the new user as far as SignIn would.
func (b *Browsers) SignUp(ctx context.Context, req *Request, in SignUpInput, oldCookie string) (Entry, error) {
	in.Hosted = true
	result, err := b.signUp.Run(ctx, req, in)
	if onlyTaken(err) {
		return b.resume(ctx, req, in, err)
	} else if err != nil {
		return Entry{}, err
	}
	user := result.account
	if !user.Verified {
		return Entry{User: user, Ticket: b.newTicket(user)}, nil
	}
	cookie, err := b.Admit(ctx, req, user, oldCookie)
	return Entry{User: user, Cookie: cookie}, err
}

// resume lets someone who repeats their own unconfirmed sign-up, as in a double click, wait for its code. All others get taken.
func (b *Browsers) resume(ctx context.Context, req *Request, in SignUpInput, taken error) (Entry, error) {
	if existing, err := b.store.Users.Account(ctx, req.App.UUID, in.Email.Key); err != nil || existing.Verified {
		return Entry{}, taken
	}
	req.Problems = nil
	var user store.Account
	if err := b.signIn.run(ctx, req, in.Email, in.Password.Password, func(found store.Account) error { user = found; return nil }); err != nil {
		return Entry{}, taken
	}
	return b.await(ctx, user, in.Locale)
}

// Admit signs in a browser that has given the user's password, and returns its cookie.
func (b *Browsers) Admit(ctx context.Context, req *Request, user store.Account, oldCookie string) (string, error) {
	if !user.Verified {
		return "", errNotVerified
	}
	return b.store.Sessions.OpenBrowser(ctx, user, store.NewBrowser{
		URL: Issuer(b.publicURL, user.AppUUID), UserAgent: req.UserAgent, Lifetime: req.App.RefreshTokenLifetime.Duration(), OldCookie: oldCookie,
	})
}

func (b *Browsers) newTicket(user store.Account) string {
	return b.ticket(user, time.Now().Add(ticketLifetime).Unix())
}

// ticket shows that a browser has given the password. It is stored nowhere, and dies with that password.
func (b *Browsers) ticket(user store.Account, expires int64) string {
	claim := user.UUID.String() + "." + strconv.FormatInt(expires, 10)
	return claim + "." + hex.EncodeToString(secret.MAC(b.store.Pepper(), "ticket", claim, user.PasswordHash))
}

// TicketHolder returns the account that a ticket was given for, confirmed by now or not. It returns nil for a dead ticket.
func (b *Browsers) TicketHolder(ctx context.Context, req *Request, ticket string) (*store.Account, error) {
	parts := append(strings.Split(ticket, "."), "")
	id, idErr := uuid.Parse(parts[0])
	expires, timeErr := strconv.ParseInt(parts[1], 10, 64)
	if idErr != nil || timeErr != nil || time.Now().Unix() > expires {
		return nil, nil
	}
	user, err := b.store.Users.AccountByID(ctx, req.App.UUID, id)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	if err != nil || user.Disabled || !hmac.Equal([]byte(ticket), []byte(b.ticket(user, expires))) {
		return nil, nil
	}
	return &user, nil
}

// Current returns the sign-in of a cookie in the request's app, or nil.
func (b *Browsers) Current(ctx context.Context, req *Request, cookie string) (*store.Browser, error) {
	if cookie == "" {
		return nil, nil
	}
	browser, err := b.store.Sessions.Browser(ctx, req.App.UUID, cookie)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	return &browser, err
}

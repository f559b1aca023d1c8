package onboarding

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"encoding/base64"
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

// ticket shows that a browser has given the password. It is stored nowhere, and dies with that password or with the user's sign-ins.
func (b *Browsers) ticket(subject string, expires int64, user store.Account) string {
	claim := subject + "." + strconv.FormatInt(expires, 10)
	return claim + "." + hex.EncodeToString(secret.MAC(b.store.Pepper(), "ticket", claim, user.UUID.String(), user.PasswordHash, strconv.Itoa(user.SignOuts)))
}

func (b *Browsers) newTicket(user store.Account) string {
	return b.ticket(user.UUID.String(), time.Now().Add(ticketLifetime).Unix(), user)
}

// newHiddenTicket names an address and not a user, and no two are alike. So one for no user, which never works, looks like any other.
func (b *Browsers) newHiddenTicket(email account.Email, user *store.Account) string {
	if user == nil {
		user = &store.Account{}
	}
	subject := base64.RawURLEncoding.EncodeToString([]byte(email.Typed)) + "~" + rand.Text()
	return b.ticket(subject, time.Now().Add(ticketLifetime).Unix(), *user)
}

// HiddenTicketAddress returns the address in the ticket of a sign-up where accounts are hidden. Anybody can make up such a ticket.
func HiddenTicketAddress(ticket string) (email account.Email, isHidden bool) {
	encoded, _, found := strings.Cut(ticket, "~")
	typed, decodeErr := base64.RawURLEncoding.DecodeString(encoded)
	email, parseErr := account.ParseEmail(string(typed))
	return email, found && decodeErr == nil && parseErr == nil
}

// TicketHolder returns the account that a ticket was given for, confirmed by now or not. It returns nil for a dead ticket.
func (b *Browsers) TicketHolder(ctx context.Context, req *Request, ticket string) (*Holder, error) {
	parts := append(strings.Split(ticket, "."), "")
	expires, err := strconv.ParseInt(parts[1], 10, 64)
	if err != nil || time.Now().Unix() > expires {
		return nil, nil
	}
	user, err := b.ticketSubject(ctx, req.App.UUID, parts[0])
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	if err != nil || user.Disabled || !hmac.Equal([]byte(ticket), []byte(b.ticket(parts[0], expires, user))) {
		return nil, nil
	}
	return &Holder{Account: user, Age: max(ticketLifetime-time.Until(time.Unix(expires, 0)), 0)}, nil
}

func (b *Browsers) ticketSubject(ctx context.Context, app uuid.UUID, subject string) (store.Account, error) {
	if email, isHidden := HiddenTicketAddress(subject); isHidden {
		return b.store.Users.Account(ctx, app, email.Key)
	}
	id, err := uuid.Parse(subject)
	if err != nil {
		return store.Account{}, store.ErrNotFound
	}
	return b.store.Users.AccountByID(ctx, app, id)
}

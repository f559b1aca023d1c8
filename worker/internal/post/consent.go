package post

import (
	"context"
	"errors"
	"slices"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
)

var (
	// unasked are the mails that their reader has done nothing to get, and that keep no account safe.
	unasked = []letter.Kind{letter.Invitation, letter.Referral, letter.Reminder, letter.Reward}
	// fromOthers are those that another user can cause again and again.
	fromOthers = []letter.Kind{letter.Invitation, letter.Referral}
)

// respectRecipient cancels a mail that a suppression forbids, and gives the others their link to unsubscribe, if they need one.
func (o *Office) respectRecipient(ctx context.Context, app *store.App, to account.Email, facts *letter.Facts) error {
	if !slices.Contains(unasked, facts.Kind) {
		return nil
	}
	suppressions := o.options.Store.Suppressions
	if found, err := suppressions.Get(ctx, app.UUID, to.Key); err == nil {
		return store.ObsoleteError("the address is suppressed: " + string(found.Reason))
	} else if !errors.Is(err, store.ErrNotFound) {
		return err
	} else if !slices.Contains(fromOthers, facts.Kind) {
		return nil
	}
	token, err := suppressions.Token(store.Subscriber{App: app.UUID, Email: to, Locale: facts.Locale})
	facts.Unsubscribe = o.Link(nil, "/unsubscribe/", token)
	return err
}

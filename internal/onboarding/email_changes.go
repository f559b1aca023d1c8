package onboarding

import (
	"context"
	"errors"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// EmailChanges lets users move their account to another address.
type EmailChanges struct {
	store  *store.Store
	apps   *Apps
	limits limits
	hashes *hashQueue
}

var errUnchanged = problem.New("unchanged", "This is the account's address already.")

// Ask mails a link to the address that a signed-in user wants. Nothing changes until that link is used.
// Whether the address has an account makes no difference here; only the reader of the mail finds that out.
func (e *EmailChanges) Ask(ctx context.Context, req *Request, user store.Account, to account.Email, currentPassword string) error {
	if err := req.checkSelfService(); err != nil {
		return err
	}
	hasher, leave, err := e.hashes.enter()
	if err != nil {
		return err
	}
	defer leave()
	if to.Key == user.EmailKey {
		req.Problems.Add("email", errUnchanged)
	}
	if err := e.limits.checkCurrentPassword(ctx, req, hasher, user, currentPassword); err != nil {
		return err
	}
	if err := e.limits.countMove(ctx, user, to); err != nil {
		return err
	}
	return problem.OnField(e.store.EmailChanges.Ask(ctx, user, to, req.App.ConfirmationLifetime.Duration()), fieldCurrentPassword)
}

// Open returns what a mailed link offers, usable or not: a change, or with undo the undoing of one.
// A mailed link names no app, so Open sets the request's.
func (e *EmailChanges) Open(ctx context.Context, req *Request, token string, undo bool) (store.EmailChange, error) {
	change, err := e.store.EmailChanges.Find(ctx, token, undo)
	if err == nil {
		req.App, err = e.apps.ByID(ctx, change.AppUUID)
	}
	return change, err
}

// Confirm carries out the change that a link was mailed for. Repeating it changes nothing.
// It returns store.ErrTaken if another account has the address. A problem with the link is tied to no field.
func (e *EmailChanges) Confirm(ctx context.Context, req *Request, token string) (store.User, error) {
	if err := req.refusal(); err != nil {
		return store.User{}, err
	}
	change, err := e.store.EmailChanges.Find(ctx, token, false)
	if err != nil {
		return store.User{}, err
	}
	if change.AppUUID != req.App.UUID {
		return store.User{}, store.ErrLinkUnknown
	}
	if err := req.checkSelfService(); err != nil {
		return store.User{}, err
	}
	return e.store.EmailChanges.Confirm(ctx, token)
}

// Undo gives an account back to its former address, by a link that Open has found. The token is then a reset link.
// This is the owner's defence, so it works even if the app has turned self-service off since.
func (e *EmailChanges) Undo(ctx context.Context, req *Request, token string) error {
	if err := req.refusal(); err != nil {
		return err
	}
	_, err := e.store.EmailChanges.Undo(ctx, token, req.App.ResetLifetime.Duration())
	return err
}

// CorrectionInput names an unconfirmed account, and the address that was meant.
type CorrectionInput struct {
	Email, NewEmail account.Email
	Password        string
}

// Correct replaces a mistyped address, and mails a confirmation to the new one. The links to the old one die.
func (e *EmailChanges) Correct(ctx context.Context, req *Request, in CorrectionInput) (store.User, error) {
	hasher, leave, err := e.hashes.enter()
	if err != nil {
		return store.User{}, err
	}
	defer leave()
	if err := e.limits.countClient(ctx, req, signInsPerClient); err != nil {
		return store.User{}, err
	}
	if in.Password == "" {
		req.Problems.Add("password", problem.Required)
	}
	if in.NewEmail.Key != "" && in.NewEmail.Key == in.Email.Key {
		req.Problems.Add("newEmail", errUnchanged)
	}
	if err := req.refusal(); err != nil {
		return store.User{}, err
	}
	user, err := authenticate(ctx, req, e.store, e.limits, hasher, in.Email, in.Password)
	if err != nil {
		return store.User{}, err
	}
	return e.correct(ctx, user, in.NewEmail)
}

func (e *EmailChanges) correct(ctx context.Context, user store.Account, to account.Email) (store.User, error) {
	if user.Verified {
		return store.User{}, store.ErrAlreadyConfirmed // before it uses up a limit
	}
	if err := e.limits.countMove(ctx, user, to); err != nil {
		return store.User{}, err
	}
	corrected, err := e.store.Users.CorrectEmail(ctx, user, to)
	if errors.Is(err, store.ErrTaken) {
		err = store.ErrTaken.On("newEmail")
	}
	return corrected, err
}

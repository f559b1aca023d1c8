package onboarding

import (
	"cmp"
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
	gates  *gates
	limits limits
	hashes *hashQueue
}

// checkWanted adds to the request what stands against moving to an address.
func (e *EmailChanges) checkWanted(req *Request, field string, wanted account.Email, presentKey string) {
	if wanted.Key != "" && wanted.Key == presentKey {
		req.Problems.Add(field, problem.New("unchanged", "This is the account's address already."))
	}
	req.Problems.Add(field, e.gates.checkAddress(req, wanted))
}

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
	if !user.Verified {
		return errNotVerified // support has moved the account, and that address could not undo this
	}
	e.checkWanted(req, "email", to, user.EmailKey)
	if err := e.limits.checkCurrentPassword(ctx, req, hasher, user, currentPassword); err != nil {
		return err
	}
	if err := e.limits.countMove(ctx, user.AppUUID, user.UUID.String(), to); err != nil {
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

// ChangeInput is the use of the link to a new address.
//
// A stranger may have asked to move their own account there, hoping that the mailbox's owner
// confirms and so hands them its invitations. The account's password rules that out.
type ChangeInput struct {
	Token, CurrentPassword string
	// Careful requires the password if the address has an open invitation. Otherwise it is checked only if it is given.
	Careful bool
}

// Confirm carries out the change that a link was mailed for. Repeating it changes nothing.
// It returns store.ErrTaken if another account has the address. A problem with the link is tied to no field.
func (e *EmailChanges) Confirm(ctx context.Context, req *Request, in ChangeInput) (store.User, error) {
	if err := req.refusal(); err != nil {
		return store.User{}, err
	}
	change, err := e.store.EmailChanges.Find(ctx, in.Token, false)
	if err != nil {
		return store.User{}, err
	}
	if change.AppUUID != req.App.UUID {
		return store.User{}, store.ErrLinkUnknown
	}
	if err := req.checkSelfService(); err != nil {
		return store.User{}, err
	}
	if err := e.gates.checkAddress(req, account.Email{Typed: change.To, Key: change.ToKey}); err != nil && !change.Used {
		return store.User{}, err // the settings have changed since the link was mailed
	}
	if in.CurrentPassword != "" || in.Careful && change.Invited && !change.Used {
		hasher, leave, err := e.hashes.enter()
		if err != nil {
			return store.User{}, err
		}
		defer leave()
		if err := e.limits.checkCurrentPassword(ctx, req, hasher, change.Account, in.CurrentPassword); err != nil {
			return store.User{}, err
		}
	}
	return e.store.EmailChanges.Confirm(ctx, in.Token)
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
	e.checkWanted(req, "newEmail", in.NewEmail, in.Email.Key)
	if err := cmp.Or(req.checkCorrections(), req.refusal()); err != nil {
		return store.User{}, err
	}
	user, err := authenticate(ctx, req, e.store, e.limits, hasher, in.Email, in.Password)
	if err != nil {
		return store.User{}, err
	}
	return e.CorrectChecked(ctx, req, user, in.NewEmail)
}

// CorrectChecked is Correct for a caller who has given the password before.
func (e *EmailChanges) CorrectChecked(ctx context.Context, req *Request, user store.Account, to account.Email) (store.User, error) {
	e.checkWanted(req, "newEmail", to, user.EmailKey)
	if err := cmp.Or(e.limits.countClient(ctx, req, signInsPerClient), req.checkCorrections(), req.refusal()); err != nil {
		return store.User{}, err
	}
	if user.Verified {
		return store.User{}, store.ErrAlreadyConfirmed // before it uses up a limit
	}
	if err := e.limits.countMove(ctx, user.AppUUID, user.UUID.String(), to); err != nil {
		return store.User{}, err
	}
	corrected, err := e.store.Users.CorrectEmail(ctx, user, to)
	if errors.Is(err, store.ErrTaken) {
		err = store.ErrTaken.On("newEmail")
	}
	return corrected, err
}

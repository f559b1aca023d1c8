package onboarding

import (
	"cmp"
	"context"
	"errors"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// Confirmation proves an address by the link that was mailed to it.
type Confirmation struct {
	store  *store.Store
	links  *Links
	gates  *gates
	limits limits
	hashes *hashQueue
}

// ConfirmInput is the use of a confirmation link.
//
// A stranger may have signed up with someone else's address, hoping that its owner confirms.
// A password rules that out: it shows that the reader of the mail made the account, or takes it over.
type ConfirmInput struct {
	Token string
	// Password without its confirmation must be the one chosen at sign-up. With it, it replaces that one.
	Password NewPassword
	// Careful requires a password where NeedsPassword says so.
	Careful bool
}

// NeedsPassword reports whether a link should confirm only together with a password. It should if confirming
// lets the account into someone else's tenant, if a stranger may have chosen the password, and if there is none yet.
func NeedsPassword(link store.Link) bool {
	return link.GrantsMembership || link.PasswordInDoubt || link.PasswordHash == ""
}

// Confirm marks the address as proven. Repeating it changes nothing.
// A problem with the link itself is tied to no field.
func (c *Confirmation) Confirm(ctx context.Context, req *Request, in ConfirmInput) (store.User, error) {
	hasher, leave, err := c.hashes.enter()
	if err != nil {
		return store.User{}, err
	}
	defer leave()
	if err := req.refusal(); err != nil {
		return store.User{}, err
	}
	if in.Password.Password != "" {
		if err := c.limits.countClient(ctx, req, linksPerClient); err != nil {
			return store.User{}, err
		}
	}
	link, err := c.links.findUsable(ctx, req, store.Confirm, in.Token)
	if err != nil {
		return store.User{}, err
	}
	var newHash string
	if !link.Verified {
		if newHash, err = c.checkPassword(ctx, hasher, req, in, link); err != nil {
			return store.User{}, err
		}
	}
	return c.store.Links.Confirm(ctx, in.Token, newHash)
}

// CodeInput is the use of a confirmation code. Password and Careful are as in ConfirmInput.
type CodeInput struct {
	Email    account.Email
	Code     string
	Password NewPassword
	Careful  bool
}

// ConfirmCode is Confirm by the code in the mail. An unknown address gets the same answers as a wrong code.
func (c *Confirmation) ConfirmCode(ctx context.Context, req *Request, in CodeInput) (store.User, error) {
	hasher, leave, err := c.hashes.enter()
	if err != nil {
		return store.User{}, err
	}
	defer leave()
	if err := cmp.Or(c.limits.countClient(ctx, req, linksPerClient), req.refusal()); err != nil {
		return store.User{}, err
	}
	if err := c.limits.checkWrongCodes(ctx, req, in.Email.Key); err != nil {
		return store.User{}, err
	}
	defer evenOut(ctx, req.HidesAccounts())()
	link, confirm, err := c.store.Links.CheckCode(ctx, req.App.UUID, in.Email.Key, in.Code)
	if errors.Is(err, store.ErrCodeGuesses) && req.HidesAccounts() {
		err = store.ErrCodeWrong // only an account can reach that limit
	}
	switch {
	case errors.Is(err, store.ErrCodeGuesses):
		return store.User{}, tooMany(ReasonCodeLimit, store.WrongCodesWindow)
	case errors.Is(err, store.ErrCodeWrong):
		c.limits.noteWrongCode(ctx, req, in.Email.Key)
	}
	var newHash string
	if err == nil && !link.Verified {
		newHash, err = c.checkPassword(ctx, hasher, req, ConfirmInput{Password: in.Password, Careful: in.Careful}, link)
	}
	if err != nil {
		return store.User{}, err
	}
	return confirm(newHash)
}

// checkPassword returns the hash of a replacing password, or "" if the old one stays.
func (c *Confirmation) checkPassword(ctx context.Context, hasher *password.Hasher, req *Request, in ConfirmInput, link store.Link) (newHash string, err error) {
	given := in.Password.Password
	switch {
	case in.Password.Confirmation != "":
		c.gates.checkNewPassword(ctx, req, in.Password, addressOf(link.Account))
		if err := req.refusal(); err != nil {
			return "", err
		}
		return hasher.Hash(ctx, given)
	case given != "":
		return "", problem.OnField(c.limits.checkGuess(ctx, req, hasher, link.EmailKey, given, link.PasswordHash), "password")
	case in.Careful && NeedsPassword(link):
		return "", problem.Required.On("password")
	}
	return "", nil
}

// Disown is "This wasn't me". It erases the link's unconfirmed account, which frees the address.
func (c *Confirmation) Disown(ctx context.Context, req *Request, token string) error {
	if err := c.limits.countClient(ctx, req, linksPerClient); err != nil {
		return err
	}
	return c.store.Links.Disown(ctx, token)
}

// Disowned returns the reader's language if Disown has lately used the link, or else store.ErrLinkUnknown.
// It sets the request's app.
func (c *Confirmation) Disowned(ctx context.Context, req *Request, token string) (locale string, err error) {
	app, locale, err := c.store.Links.Disowned(ctx, token)
	if err == nil {
		req.App, err = c.links.apps.ByID(ctx, app)
	}
	return locale, err
}

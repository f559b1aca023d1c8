package api

import (
	"errors"
	"net/http"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (s *server) confirm(c *call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	if err := in.Err(); err != nil {
		return err
	}
	if in.String("password") != "" {
		if err := s.limitClient(linksPerClient)(c); err != nil {
			return err
		}
	}
	link, err := s.findLink(c, store.Confirm, c.token("hash"))
	if err != nil {
		return onField(err, "hash")
	}
	user, err := s.useConfirmLink(c, link, in)
	return s.sendUser(c, http.StatusOK, user, onField(err, "hash"))
}

// findLink returns a usable link of c.app.
func (s *server) findLink(c *call, purpose store.Purpose, token string) (store.Link, error) {
	link, err := s.store.Links.Find(c.ctx, purpose, token)
	switch {
	case err != nil:
		return link, err
	case link.AppUUID != c.app.UUID:
		return link, store.ErrLinkUnknown
	}
	return link, link.Usable()
}

// useConfirmLink confirms. A password alone must be the one chosen at sign-up;
// with its confirmation it replaces that one. Either way the reader of the mail
// is known to hold the account, which a stranger may have made.
func (s *server) useConfirmLink(c *call, link store.Link, in *fields.Reader) (user store.User, err error) {
	var newHash string
	switch given := in.String("password"); {
	case link.Verified:
	case in.String("passwordConfirmation") != "":
		newHash, err = s.hashNewPassword(c, link, in)
	case given != "":
		var right bool
		if right, err = s.hasher.Verify(c.ctx, given, link.PasswordHash); err == nil && !right {
			in.Fail("password", store.ErrCredentials)
		}
	}
	if err := errors.Join(err, in.Err()); err != nil {
		return user, err
	}
	return s.store.Links.Confirm(c.ctx, c.token("hash"), newHash)
}

func (s *server) hashNewPassword(c *call, link store.Link, in *fields.Reader) (string, error) {
	chosen := readNewPassword(in, c.settings(), account.Email{Typed: link.Email, Key: link.EmailKey})
	if err := in.Err(); err != nil {
		return "", err
	}
	return s.hasher.Hash(c.ctx, chosen)
}

func (s *server) resend(c *call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	return sendNone(c, "users", s.mailLinkIfKnown(c, store.Confirm, in))
}

// forgotOrReset is one route because Userdocks has it so.
func (s *server) forgotOrReset(c *call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	if in.String("confirmHash")+in.String("password") == "" {
		return sendNone(c, "users", s.mailLinkIfKnown(c, store.Reset, in))
	}
	if err := s.limitClient(linksPerClient)(c); err != nil {
		return err
	}
	token := fields.Required(in, "confirmHash", linkToken)
	email := fields.Optional(in, "email", account.ParseEmail)
	if c.app == nil {
		return in.Err()
	}
	link, err := s.findLink(c, store.Reset, token)
	if err == nil && email != nil && email.Key != link.EmailKey {
		link, err = store.Link{}, store.ErrLinkUnknown
	}
	if err != nil && problem.In(err) == nil {
		return err
	}
	in.Fail("confirmHash", err) // the next step adds the password's problems, and stops at any
	user, err := s.useResetLink(c, link, token, in)
	return s.sendUser(c, http.StatusOK, user, onField(err, "confirmHash"))
}

func (s *server) useResetLink(c *call, link store.Link, token string, in *fields.Reader) (store.User, error) {
	hash, err := s.hashNewPassword(c, link, in)
	if err != nil {
		return store.User{}, err
	}
	user, err := s.store.Links.Reset(c.ctx, token, hash)
	if err == nil {
		s.trustClient(c, link.EmailKey)
	}
	return user, err
}

// mailLinkIfKnown answers alike whether or not the address has an account.
func (s *server) mailLinkIfKnown(c *call, purpose store.Purpose, in *fields.Reader) error {
	if err := s.limitClient(linksPerClient)(c); err != nil {
		return err
	}
	locale := fields.Or(in.Beside(c.query), "language", account.ParseLocale, "")
	email := fields.Required(in, "email", account.ParseEmail)
	if err := in.Err(); err != nil {
		return err
	}
	user, err := s.store.Users.Account(c.ctx, c.app.UUID, email.Key)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	return s.mailLink(c, purpose, user, locale)
}

// mailLink is silent when it sends nothing: saying why would tell a stranger about the account.
func (s *server) mailLink(c *call, purpose store.Purpose, user store.Account, locale string) error {
	pointless := user.Disabled || purpose == store.Confirm && user.Verified
	if pointless || !s.mayMail(c, user) {
		return nil
	}
	return s.store.Links.Request(c.ctx, purpose, user, locale)
}

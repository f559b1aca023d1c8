package api

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/password"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

const headerIdempotency = "Idempotency-Key"

func (s *server) signUp(c *call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	if err := s.limitClient(signUpsPerClient)(c); err != nil {
		return err
	}
	form := readSignUp(c, in)
	if c.app == nil {
		return in.Err()
	}
	if err := s.checkAgainstRecords(c, in, &form); err != nil {
		return err
	}
	// The replay comes after those look-ups: if they saw a twin's user, it sees the twin's answer.
	if err := s.replay(c, form); !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if err := in.Err(); err != nil {
		return err
	}
	user, err := s.register(c, form)
	if problem.In(err) != nil { // a twin may have won the race
		if err := s.replay(c, form); !errors.Is(err, store.ErrNotFound) {
			return err
		}
	}
	return s.sendUser(c, http.StatusCreated, user, err)
}

// replay repeats the answer that the request's key has had, or returns ErrNotFound.
func (s *server) replay(c *call, form signUpForm) error {
	if form.Idempotency == nil {
		return store.ErrNotFound
	}
	if err := s.signUpQueries.Acquire(c.ctx, 1); err != nil {
		return err
	}
	first, hash, err := s.store.Users.Replay(c.ctx, c.app.UUID, *form.Idempotency)
	s.signUpQueries.Release(1)
	if err != nil {
		return err
	}
	if same, err := s.hasher.Verify(c.ctx, form.password, hash); !same {
		return cmp.Or[error](err, store.ErrIdempotencyMismatch)
	}
	c.Header("Idempotency-Replayed", "true")
	return s.sendUser(c, http.StatusCreated, first, nil)
}

// signUpForm is a sign-up before its password is hashed and its invitation found.
type signUpForm struct {
	store.SignUp
	password        string
	invitingTenant  *uuid.UUID
	invitationToken string
}

func readSignUp(c *call, in *fields.Reader) signUpForm {
	var form signUpForm
	query := in.Beside(c.query)
	form.Locale = fields.Required(query, "language", account.ParseLocale)
	form.invitingTenant = fields.Optional(query, "invitationTenantUuid", account.ParseID)
	if strings.EqualFold(account.Trim(query.String("type")), "invitation") && form.invitingTenant == nil {
		query.Fail("invitationTenantUuid", problem.Required)
	}
	form.Email = fields.Required(in, "email", account.ParseEmail)
	form.password = readNewPassword(in, c.settings(), form.Email)
	form.Consents = readConsents(in, c.settings())
	form.Referrer = fields.Optional(in, "referrer", account.Line(200))
	form.invitationToken = fields.Or(in, "invitationToken", linkToken, "")
	patchProfile(in, &form.Profile)

	if key := c.GetHeader(headerIdempotency); len(key) > 255 {
		in.Fail(headerIdempotency, problem.New("too_long", "Use at most 255 characters."))
	} else if key != "" {
		confirmed := form.password == in.String("passwordConfirmation")
		request := fmt.Appendf(in.Canonical("password", "passwordConfirmation"), "%t %s", confirmed, c.query.Encode())
		form.Idempotency = &store.Idempotency{Key: key, Request: request}
	}
	return form
}

// settings stands in the defaults for an unknown app, so that the rest of a request can still be checked.
func (c *call) settings() *appconf.Settings {
	if c.app == nil {
		return new(appconf.Defaults(uuid.Nil))
	}
	return &c.app.Settings
}

func readNewPassword(in *fields.Reader, app *appconf.Settings, owner account.Email) string {
	chosen, again := in.String("password"), in.String("passwordConfirmation")
	in.Fail("password", password.Check(chosen, app.MinPasswordLength, owner))
	in.Fail("passwordConfirmation", password.CheckConfirmation(chosen, again))
	return chosen
}

func readConsents(in *fields.Reader, app *appconf.Settings) (consents []store.Consent) {
	for _, asked := range []struct {
		field, document, version string
		required                 bool
	}{
		{"acceptedTermsAndConditions", "termsAndConditions", app.TermsVersion, true},
		{"acceptedDataPrivacy", "dataPrivacy", app.PrivacyVersion, true},
		{"acceptPrivacyPolicy", "privacyPolicy", app.PrivacyVersion, false},
	} {
		accepted, given := in.Bool(asked.field)
		if asked.required && !accepted {
			in.Fail(asked.field, problem.New("must_be_true", "This must be accepted: send true."))
		}
		if given {
			consents = append(consents, store.Consent{Document: asked.document, Version: asked.version, Accepted: accepted, At: store.Time{Time: time.Now()}})
		}
	}
	return consents
}

// checkAgainstRecords adds the problems that only the database knows, before they cost a hash.
func (s *server) checkAgainstRecords(c *call, in *fields.Reader, form *signUpForm) error {
	if form.Email.Key == "" {
		return nil
	}
	if err := s.signUpQueries.Acquire(c.ctx, 1); err != nil {
		return err
	}
	defer s.signUpQueries.Release(1)
	if form.invitingTenant != nil || form.invitationToken != "" {
		field, invitation, err := s.findInvitation(c, form)
		switch {
		case err == nil:
			form.Invitation, form.Proven = &invitation.UUID, form.invitationToken != ""
		case problem.In(err) == nil:
			return err
		}
		in.Fail(field, err)
	}
	existing, err := s.store.Users.Account(c.ctx, c.app.UUID, form.Email.Key)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err == nil && (existing.Verified || !form.Proven) {
		in.Fail("email", store.ErrTaken)
	}
	return err
}

// findInvitation also returns the field to blame.
func (s *server) findInvitation(c *call, form *signUpForm) (field string, invitation store.Invitation, err error) {
	if form.invitationToken == "" {
		field = "invitationTenantUuid"
		invitation, err = s.store.Invitations.ByAddress(c.ctx, c.app.UUID, *form.invitingTenant, form.Email.Key)
	} else {
		field = "invitationToken"
		invitation, err = s.store.Invitations.ByToken(c.ctx, form.invitationToken)
	}
	switch {
	case err != nil:
	case invitation.AppUUID != c.app.UUID, invitation.EmailKey != form.Email.Key, invitation.Status == store.InvitationAccepted,
		form.invitingTenant != nil && *form.invitingTenant != invitation.TenantUUID:
		err = store.ErrInvitationNotFound
	default:
		err = invitation.Usable()
	}
	return field, invitation, err
}

// register hashes the password and stores the user. No limit refuses its mail:
// nobody can sign an address up twice.
func (s *server) register(c *call, form signUpForm) (user store.User, err error) {
	if form.PasswordHash, err = s.hasher.Hash(c.ctx, form.password); err != nil {
		return user, err
	}
	form.App = c.app.UUID
	form.TenantName = s.language(c, form.Locale).Text("tenant.first", i18n.Values{App: c.app.Name})
	if err := s.signUpQueries.Acquire(c.ctx, 1); err != nil {
		return user, err
	}
	defer s.signUpQueries.Release(1)
	return s.store.Users.SignUp(c.ctx, form.SignUp)
}

func (s *server) language(c *call, locale string) *i18n.Language {
	return s.catalog.Best(locale, c.settings().DefaultLanguage)
}

package onboarding

import (
	"cmp"
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// SignUp creates accounts.
type SignUp struct {
	store   *store.Store
	catalog *i18n.Catalog
	links   *Links
	gates   *gates
	limits  limits
	hashes  *hashQueue
	queries queryBound
}

// SignUpInput is a filled-in sign-up form.
type SignUpInput struct {
	Email    account.Email
	Password NewPassword
	Consents Consents
	Locale   string
	Profile  store.Profile
	Referrer *string
	// TenantName names the first tenant. An invitee gets none.
	TenantName string

	// Either of these names an invitation. Only the token proves the address.
	InvitingTenant  *uuid.UUID
	InvitationToken string

	Idempotency   *store.Idempotency
	Hosted        bool // its mail holds a code too
	HadInvitation bool // the browser has come by an invitation, which may have ended
}

// SignedUp is a new account.
type SignedUp struct {
	User     store.User
	Replayed bool // an earlier request with the same idempotency key made it

	account store.Account // enough of it to sign a browser in; not set on a replay
}

// Run checks the input, and stores the user together with the jobs that follow. If the request HidesAccounts, it returns no user.
func (s *SignUp) Run(ctx context.Context, req *Request, in SignUpInput) (SignedUp, error) {
	if req.HidesAccounts() {
		_, err := s.runHidden(ctx, req, in)
		return SignedUp{}, err
	}
	result, err := s.run(ctx, req, in)
	return result, s.helpIfTaken(ctx, req, in, err)
}

// helpIfTaken returns the sign-up's error, unless the help fails.
func (s *SignUp) helpIfTaken(ctx context.Context, req *Request, in SignUpInput, err error) error {
	if !errors.Is(err, store.ErrTaken) {
		return err
	}
	return cmp.Or(s.queries.run(ctx, func() error { return s.links.afterSecondSignUp(ctx, req, in, onlyTaken(err)) }), err)
}

func onlyTaken(err error) bool { return errors.Is(err, store.ErrTaken) && len(problem.In(err)) == 1 }

func (s *SignUp) run(ctx context.Context, req *Request, in SignUpInput) (SignedUp, error) {
	hasher, leave, err := s.hashes.enter()
	if err != nil {
		return SignedUp{}, err
	}
	defer leave()
	record, err := s.check(ctx, req, in)
	if err != nil {
		return SignedUp{}, err
	}
	if err := s.checkFree(ctx, req, record); err != nil {
		return SignedUp{}, err
	}
	// A concurrent request with this idempotency key may have committed just now, and be the
	// reason that the address is taken. So the look for its answer comes after that check.
	if first, err := s.replay(ctx, hasher, req, in); first.Replayed || err != nil {
		return first, err
	}
	if err := req.refusal(); err != nil {
		return SignedUp{}, err
	}

	user, err := s.register(ctx, hasher, req.App, &record, in.Password.Password)
	if problem.In(err) != nil {
		// Such a request may also have committed while this one was hashing.
		if first, err := s.replay(ctx, hasher, req, in); first.Replayed || err != nil {
			return first, err
		}
	}
	return SignedUp{User: user, account: accountOf(user, record)}, err
}

func accountOf(user store.User, record store.SignUp) store.Account {
	return store.Account{
		UUID: user.UUID, AppUUID: user.AppUUID, Email: user.Email, EmailKey: record.Email.Key, PasswordHash: record.PasswordHash, Verified: user.EmailVerified,
	}
}

// check counts the request, adds its problems to it, and returns the record to store. It does not look whether the address is free.
func (s *SignUp) check(ctx context.Context, req *Request, in SignUpInput) (store.SignUp, error) {
	if err := s.limits.countClient(ctx, req, signUpsPerClient); err != nil {
		return store.SignUp{}, err
	}
	if !in.namesInvitation() {
		req.Problems.Add("", checkOpen(req))
	}
	record := s.checkForm(ctx, req, in)
	switch {
	case req.App == nil:
		return record, req.refusal()
	case !in.namesInvitation() || in.Email.Key == "":
		return record, nil
	}
	err := s.queries.run(ctx, func() error { return s.checkInvitation(ctx, req, in, &record) })
	return record, err
}

// checkForm is the part of check that needs no database.
func (s *SignUp) checkForm(ctx context.Context, req *Request, in SignUpInput) store.SignUp {
	req.Problems.Add("email", s.gates.checkAddress(req, in.Email))
	s.gates.checkNewPassword(ctx, req, in.Password, in.Email)
	consents := in.Consents.check(req)
	req.Problems.PutFirst("appUuid", "", "language", "invitationTenantUuid", "email", "password", "passwordConfirmation",
		"acceptedTermsAndConditions", "acceptedDataPrivacy", "acceptPrivacyPolicy")
	return store.SignUp{
		Email: in.Email, Locale: in.Locale, Profile: in.Profile, Referrer: in.Referrer, TenantName: in.TenantName,
		Consents: consents, Idempotency: in.Idempotency, Hosted: in.Hosted,
	}
}

// checkFree looks whether the address is taken, so that the refusal costs no hash. Whoever a gate has stopped does not learn that.
func (s *SignUp) checkFree(ctx context.Context, req *Request, record store.SignUp) error {
	badInvitation := req.Problems.Has("invitationToken") || req.Problems.Has("invitationTenantUuid")
	if req.Problems.Has("email") || IsClosed(req.Problems) || badInvitation && checkOpen(req) != nil {
		return nil
	}
	return s.queries.run(ctx, func() error {
		existing, err := s.store.Users.Account(ctx, req.App.UUID, record.Email.Key)
		if errors.Is(err, store.ErrNotFound) {
			return nil
		}
		mayTakeOver := record.Proven && !existing.Verified
		if err == nil && !mayTakeOver {
			req.Problems.Add("email", store.ErrTaken)
		}
		return err
	})
}

// replay returns the answer that the idempotency key has had before. Replayed is false if there is none.
func (s *SignUp) replay(ctx context.Context, hasher *password.Hasher, req *Request, in SignUpInput) (SignedUp, error) {
	if in.Idempotency == nil {
		return SignedUp{}, nil
	}
	var first store.User
	var firstHash string
	err := s.queries.run(ctx, func() (err error) {
		first, firstHash, err = s.store.Users.Replay(ctx, req.App.UUID, *in.Idempotency)
		return err
	})
	if errors.Is(err, store.ErrNotFound) {
		return SignedUp{}, nil
	} else if err != nil {
		return SignedUp{}, err
	}
	samePassword, err := hasher.Verify(ctx, in.Password.Password, firstHash)
	if err == nil && !samePassword {
		err = store.ErrIdempotencyMismatch
	}
	return SignedUp{User: first, Replayed: err == nil}, err
}

// register hashes the password, if there is one, and stores the user. The limit per recipient does not
// apply to the confirmation mail, because an address can be signed up only once.
func (s *SignUp) register(ctx context.Context, hasher *password.Hasher, app *store.App, record *store.SignUp, chosen string) (user store.User, err error) {
	if chosen != "" {
		if record.PasswordHash, err = hasher.Hash(ctx, chosen); err != nil {
			return user, err
		}
	}
	record.App = app.UUID
	if record.TenantName == "" {
		record.TenantName = FirstTenantName(s.catalog, app, record.Locale)
	}
	err = s.queries.run(ctx, func() (err error) {
		user, err = s.store.Users.SignUp(ctx, *record)
		return err
	})
	return user, err
}

// FirstTenantName returns what a new user's tenant is called unless they name it.
func FirstTenantName(catalog *i18n.Catalog, app *store.App, locale string) string {
	return catalog.Best(locale, app.DefaultLanguage).Text("tenant.first", i18n.Values{App: app.Name})
}

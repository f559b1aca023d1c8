package api

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/ratelimit"
	"github.com/gangway/gangway/store"
)

// One stranger's guesses stop at the first rule and leave the owner alone. Many
// strangers reach the second, which spares the clients that the owner has used.
var (
	guessesPerAccountAndClient = ratelimit.Rule{Name: "guess", Limit: 10, Window: 15 * time.Minute}
	guessesPerAccount          = ratelimit.Rule{Name: "guesses", Limit: 100, Window: 15 * time.Minute}
	ownersClients              = ratelimit.Rule{Name: "known", Limit: 1, Window: 30 * 24 * time.Hour}
)

type codeView struct {
	NextAction nextAction `json:"nextAction"`
}

type nextAction struct {
	Action string `json:"action"`
	Method string `json:"method"`
	URL    string `json:"url"`
}

func (s *server) signIn(c *call) error {
	in, err := s.publicBody(c, "appUuid")
	if err != nil {
		return err
	}
	if err := s.limitClient(signInsPerClient)(c); err != nil {
		return err
	}
	email, given := fields.Required(in, "email", account.ParseEmail), in.String("password")
	if given == "" {
		in.Fail("password", problem.Required)
	}
	binding := readBinding(c, in)
	if err := in.Err(); err != nil {
		return err
	}
	user, err := s.authenticate(c, email, given)
	if err != nil {
		return err
	}
	code, err := s.store.Sessions.Start(c.ctx, user, binding)
	if errors.Is(err, store.ErrCredentials) && s.hasher.Outdated(user.PasswordHash) {
		// A sign-in beside this one may have upgraded the hash.
		if user, err = s.authenticate(c, email, given); err == nil {
			code, err = s.store.Sessions.Start(c.ctx, user, binding)
		}
	}
	if err == nil && s.hasher.Outdated(user.PasswordHash) {
		s.upgradeHash(c, user, given)
	}
	return sendOne(c, http.StatusCreated, "codes", codeView{nextAction{"httpRequest", http.MethodGet, redirectWith(c, binding, code)}}, err)
}

var pkceChallenge = regexp.MustCompile(`^[\w-]{43}$`)

func readBinding(c *call, in *fields.Reader) store.CodeBinding {
	binding := store.CodeBinding{RedirectURI: fields.Required(in, "redirectUri", verbatim), State: fields.Or(in, "state", verbatim, "")}
	if c.app != nil && !slices.Contains(c.app.RedirectURLs, binding.RedirectURI) {
		in.Fail("redirectUri", problem.New("not_registered", "This is not exactly one of the app's redirectUrls."))
	}
	// This route's own fields are in camel case; OAuth libraries use RFC 7636's spelling.
	for _, name := range [][2]string{{"codeChallenge", "codeChallengeMethod"}, {"code_challenge", "code_challenge_method"}} {
		challenge, method := in.String(name[0]), in.String(name[1])
		if challenge+method != "" && !pkceChallenge.MatchString(challenge) {
			in.Fail(name[0], problem.New("invalid", "Send the SHA-256 of the verifier in base64url, without padding."))
		}
		if method != "" && method != "S256" {
			in.Fail(name[1], problem.New("invalid", "Only S256 is supported."))
		}
		binding.Challenge = cmp.Or(binding.Challenge, challenge)
	}
	return binding
}

// authenticate does the same work for an unknown address as for a wrong password.
func (s *server) authenticate(c *call, email account.Email, given string) (store.Account, error) {
	whom, pair := c.guessSubjects(email.Key)
	wait := s.limiter.Take(c.ctx, guessesPerAccountAndClient, pair)
	if wait == 0 && s.limiter.Peek(c.ctx, ownersClients, pair) == 0 {
		wait = s.limiter.Peek(c.ctx, guessesPerAccount, whom)
	}
	if err := tooMany("account_limit", wait); err != nil {
		return store.Account{}, err
	}
	user, err := s.store.Users.Account(c.ctx, c.app.UUID, email.Key)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return user, err
	}
	right, err := s.hasher.Verify(c.ctx, given, user.PasswordHash)
	switch {
	case err != nil:
		return user, err
	case !right:
		s.limiter.Take(c.ctx, guessesPerAccount, whom)
		return user, store.ErrCredentials
	case user.Disabled:
		return user, store.ErrUserDisabled
	case !user.Verified:
		return user, problem.New("email_not_verified", "Confirm the address first: the link is in the mail.").On("email")
	}
	s.trustClient(c, email.Key)
	return user, nil
}

func (c *call) guessSubjects(emailKey string) (whom, pair string) {
	whom = addressIn(c.app.UUID, emailKey)
	return whom, whom + " " + c.client()
}

// trustClient notes that the account's owner is at this client address.
func (s *server) trustClient(c *call, emailKey string) {
	_, pair := c.guessSubjects(emailKey)
	s.limiter.Forget(c.ctx, guessesPerAccountAndClient, pair)
	s.limiter.Forget(c.ctx, ownersClients, pair) // so that its window starts anew
	s.limiter.Take(c.ctx, ownersClients, pair)
}

// upgradeHash may fail: the next sign-in tries again.
func (s *server) upgradeHash(c *call, user store.Account, given string) {
	hash, err := s.hasher.Hash(c.ctx, given)
	if err == nil {
		err = s.store.Users.UpgradeHash(c.ctx, user, hash)
	}
	if err != nil {
		s.log.Warn("a password hash was not upgraded", "user", user.UUID, "error", err)
	}
}

func redirectWith(c *call, binding store.CodeBinding, code string) string {
	separator := "?"
	if strings.Contains(binding.RedirectURI, "?") {
		separator = "&"
	}
	query := url.Values{
		"code": {code}, "state": {binding.State}, "client_id": {c.app.UUID.String()}, "redirect_uri": {binding.RedirectURI},
		"service": {"email"}, "grant_type": {"authorization_code"},
	}
	// Clients that use decodeURIComponent would keep a +.
	return binding.RedirectURI + separator + strings.ReplaceAll(query.Encode(), "+", "%20")
}

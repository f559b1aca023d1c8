// Package onboarding holds the use cases: signing up, confirming, signing in, changing a password
// or an address, inviting, and so on. They know nothing of HTTP. Each door, such as a REST route or a
// hosted page, reads its input, calls one of them, and shows the result.
//
// The use cases apply the rate limits and the bound on waiting hashes themselves, so no door can forget them.
package onboarding

import (
	"log/slog"

	"github.com/redis/go-redis/v9"

	"github.com/gangway/gangway/internal/account/disposable"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/i18n"
	"github.com/gangway/gangway/internal/onboarding/internal/ratelimit"
	"github.com/gangway/gangway/store"
)

// Options say what the use cases work with.
type Options struct {
	Store     *store.Store // must be unlocked
	Redis     redis.Cmdable
	Log       *slog.Logger
	Catalog   *i18n.Catalog
	PublicURL string // may be empty

	RateLimits      bool
	Argon2          password.Params
	HashConcurrency int
	Disposable      *disposable.List // may be nil
	PwnedURL        string
}

// UseCases has one field for each use case. All doors of a process share one, and so share its limits.
type UseCases struct {
	Apps           *Apps
	SignUp         *SignUp
	Links          *Links
	Confirmation   *Confirmation
	Reset          *Reset
	SignIn         *SignIn
	Browsers       *Browsers
	Erasure        *Erasure
	Tokens         *Tokens
	Invitations    *Invitations
	Referrals      *Referrals
	PasswordChange *PasswordChange
	EmailChanges   *EmailChanges
	Teams          *Teams
	Support        *Support
	Waitlist       *Waitlist
}

// New wires the use cases together.
func New(options Options) *UseCases {
	db := options.Store
	var limits limits
	if options.RateLimits {
		limits.limiter = ratelimit.New(options.Redis, db.Pepper())
	}
	hashes := newHashQueue(options.Argon2, options.HashConcurrency, password.NewVault(db.Pepper()))
	apps := &Apps{store: db.Apps}
	gates := newGates(options)
	links := &Links{store: db, apps: apps, limits: limits}
	queries := newQueryBound(options.HashConcurrency, db.PoolSize())
	signUp := &SignUp{store: db, catalog: options.Catalog, links: links, gates: gates, limits: limits, hashes: hashes, queries: queries}
	signIn := &SignIn{store: db, log: options.Log, limits: limits, hashes: hashes}
	return &UseCases{
		Apps:           apps,
		SignUp:         signUp,
		Links:          links,
		Confirmation:   &Confirmation{store: db, links: links, gates: gates, limits: limits, hashes: hashes},
		Reset:          &Reset{store: db, links: links, gates: gates, limits: limits, hashes: hashes},
		SignIn:         signIn,
		Browsers:       &Browsers{store: db, signIn: signIn, signUp: signUp, limits: limits, publicURL: options.PublicURL},
		Erasure:        &Erasure{store: db, limits: limits, hashes: hashes},
		Tokens:         &Tokens{store: db, publicURL: options.PublicURL},
		Invitations:    &Invitations{store: db, apps: apps, signUp: signUp, gates: gates, limits: limits, publicURL: options.PublicURL},
		Referrals:      &Referrals{store: db, limits: limits},
		PasswordChange: &PasswordChange{store: db, gates: gates, limits: limits, hashes: hashes},
		EmailChanges:   &EmailChanges{store: db, apps: apps, gates: gates, limits: limits, hashes: hashes},
		Teams:          &Teams{store: db, limits: limits},
		Support:        &Support{store: db, signUp: signUp},
		Waitlist:       &Waitlist{store: db, apps: apps, signUp: signUp, gates: gates, limits: limits},
	}
}

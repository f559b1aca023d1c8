// Package store keeps Gangway's records in PostgreSQL. Its exported methods own
// their transactions, and write the jobs that a change causes in the same one.
package store

import (
	"context"
	"sync"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/tasks"
)

// Options say how to open a Store.
type Options struct {
	// URL is a PostgreSQL connection string. It may hold pgxpool's settings.
	URL string
	// Dispatch gets each new job after its commit, and must not block.
	// By default the jobs wait for a worker's sweep.
	Dispatch func(tasks.Task)
}

// Store has one field for each kind of record.
type Store struct {
	Apps         Apps
	EmailChanges EmailChanges
	Events       Events
	Funnel       Funnel
	Invitations  Invitations
	Jobs         Jobs
	Links        Links
	Members      Members
	Referrals    Referrals
	Sessions     Sessions
	SigningKeys  SigningKeys
	Suppressions Suppressions
	Support      Support
	Tags         Tags
	Tenants      Tenants
	Users        Users
	Waitlist     Waitlist
	Webhooks     Webhooks

	db *database
}

type database struct {
	pool        *pgxpool.Pool
	follower    *follower
	dispatch    func(tasks.Task)
	keyring     *secret.Keyring // set by Unlock
	pepper      []byte          // set by Unlock
	pipeline    pipeline
	jobApps     sync.Map // id → *App
	privateKeys sync.Map // id → *rsa.PrivateKey
}

// Open connects to PostgreSQL. It does not check the schema.
func Open(ctx context.Context, options Options) (*Store, error) {
	db := &database{dispatch: options.Dispatch}
	if err := db.connect(ctx, options.URL); err != nil {
		return nil, err
	}
	if db.dispatch == nil {
		db.dispatch = func(tasks.Task) {}
	}
	return &Store{
		Apps: Apps{db}, EmailChanges: EmailChanges{db}, Events: Events{db}, Invitations: Invitations{db}, Jobs: Jobs{db}, Links: Links{db},
		Members: Members{db}, Referrals: Referrals{db}, Sessions: Sessions{db}, SigningKeys: SigningKeys{db}, Suppressions: Suppressions{db},
		Tags: Tags{db}, Tenants: Tenants{db}, Users: Users{db}, Waitlist: Waitlist{db}, Webhooks: Webhooks{db},
		Funnel: Funnel{db}, Support: Support{db},
		db: db,
	}, nil
}

// PoolSize is the most connections that the store opens.
func (s *Store) PoolSize() int { return int(s.db.pool.Stat().MaxConns()) }

// Close waits for running queries and disconnects.
func (s *Store) Close() { s.db.pool.Close() }

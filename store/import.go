package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/gangway/gangway/internal/account"
)

// Newcomer is a checked user from another system.
type Newcomer struct {
	// UUID and ReferralCode are made if they are empty. Only a user from another installation brings them along.
	UUID         uuid.UUID
	ReferralCode string

	Email              account.Email
	Proven, Disabled   bool
	PasswordHash       string
	ExternalID         *string
	Referrer           *string // only as text: it earns nobody anything
	Locale, TenantName string
	Profile            Profile
	Metadata           Metadata
	Addresses          []Address
	Consents           []Consent
	CreatedAt          time.Time
}

// Clashes says what is in the way of a Newcomer.
type Clashes struct {
	// Exists is set if the app has their address, or has them under a newer one.
	Exists                         bool
	ExternalID, UUID, ReferralCode bool
}

// column gathers one value of each user, for unnest.
func column[T any](users []Newcomer, value func(*Newcomer) T) []T {
	values := make([]T, len(users))
	for i := range users {
		values[i] = value(&users[i])
	}
	return values
}

// inBulk is inTransaction for a statement about many rows. Such a statement is planned anew each time, because the tables
// grow quickly, and PostgreSQL would spend more time on compiling it than on running it.
func inBulk[T any](ctx context.Context, db *database, work func(*transaction) (T, error)) (T, error) {
	return inTransaction(ctx, db, func(tx *transaction) (result T, err error) {
		if err := exec(ctx, tx, `SET LOCAL jit = off`); err != nil {
			return result, err
		}
		return work(tx)
	})
}

// Clashes returns those of each newcomer, in order.
func (u Users) Clashes(ctx context.Context, app uuid.UUID, users []Newcomer) ([]Clashes, error) {
	return inBulk(ctx, u.db, func(tx *transaction) ([]Clashes, error) {
		return all[Clashes](ctx, tx, `
		SELECT coalesce(
				(SELECT true FROM users WHERE email_key = n.key AND app_id`+is+`$1),
				(SELECT true FROM former_addresses WHERE user_id = namesake AND email_key = n.key),
				app_of_id = $1, false),
			namesake IS NOT NULL, app_of_id IS NOT NULL, coalesce(code_taken, false)
		FROM (
			SELECT key, place,
				(SELECT id FROM users WHERE external_id = n.external_id AND app_id`+is+`$1) namesake,
				CASE WHEN n.id <> $6 THEN (SELECT app_id FROM users WHERE id = n.id) END app_of_id,
				CASE WHEN n.code <> '' THEN (SELECT true FROM users WHERE referral_code = n.code) END code_taken
			FROM unnest($2::text[], $3::text[], $4::uuid[], $5::text[]) WITH ORDINALITY n (key, external_id, id, code, place) OFFSET 0) n
		ORDER BY place`, pgx.QueryExecModeCacheDescribe, app,
			column(users, func(n *Newcomer) string { return n.Email.Key }),
			column(users, func(n *Newcomer) *string { return n.ExternalID }),
			column(users, func(n *Newcomer) uuid.UUID { return n.UUID }),
			column(users, func(n *Newcomer) string { return n.ReferralCode }), uuid.Nil)
	})
}

// Import stores users with their first tenants in one transaction, and returns their number. It leaves out those that
// clash with a stored one. It queues no job: their one event each goes to no webhook.
func (u Users) Import(ctx context.Context, app uuid.UUID, users []Newcomer) (int, error) {
	for i := range users {
		if users[i].UUID == uuid.Nil {
			users[i].UUID = account.NewID()
		}
		if users[i].ReferralCode == "" {
			users[i].ReferralCode = account.NewReferralCode()
		}
	}
	newIDs := func(*Newcomer) uuid.UUID { return account.NewID() }
	return inBulk(ctx, u.db, func(tx *transaction) (int, error) {
		return scalar[int](ctx, tx, `
			WITH newcomers AS (
				SELECT * FROM unnest($4::uuid[], $5::text[], $6::text[], $7::text[], $8::text[], $9::jsonb[], $10::jsonb[], $11::jsonb[], $12::text[],
					$13::text[], $14::text[], $15::bool[], $16::bool[], $17::timestamptz[], $18::uuid[], $19::text[], $20::uuid[], $21::text[])
				n (id, email, key, hash, locale, profile, addresses, consents, code, external_id, metadata, proven, disabled, created_at, tenant, tenant_name, event, referrer)),
			stored AS (
				INSERT INTO users (id, app_id, email, email_key, password_hash, locale, profile, addresses, consents, referral_code,
					referrer, external_id, metadata, verified_at, disabled, established, created_at, updated_at)
				SELECT id, $1, email, key, hash, locale, jsonb_strip_nulls(profile), coalesce(addresses, '[]'), coalesce(consents, '[]'), code,
					referrer, external_id, nullif(metadata, '')::json, CASE WHEN proven THEN created_at END, disabled, true, created_at, now()
				FROM newcomers ON CONFLICT DO NOTHING RETURNING id),
			added AS (SELECT id, key, proven, created_at, tenant, tenant_name, event FROM newcomers WHERE id IN (SELECT id FROM stored)),
			tenants AS (INSERT INTO tenants (id, app_id, name, founder_id, created_at) SELECT tenant, $1, tenant_name, id, created_at FROM added),
			admins AS (INSERT INTO memberships (tenant_id, user_id, role) SELECT tenant, id, 'admin' FROM added),
			no_longer_waiting AS (UPDATE waitlist SET user_id = added.id FROM added WHERE proven AND email_key = key AND app_id`+is+`$1),
			events AS (
				INSERT INTO events (id, app_id, type, actor_type, user_id, tenant_id, data, created_at)
				SELECT event, $1, $2, $3, id, tenant, jsonb_build_object('appUuid', $1, 'userUuid', id, 'tenantUuid', tenant), now() FROM added)
			SELECT count(*) FROM added`, pgx.QueryExecModeCacheDescribe, app, UserImported, tx.actor.Type,
			column(users, func(n *Newcomer) uuid.UUID { return n.UUID }),
			column(users, func(n *Newcomer) string { return n.Email.Typed }),
			column(users, func(n *Newcomer) string { return n.Email.Key }),
			column(users, func(n *Newcomer) string { return n.PasswordHash }),
			column(users, func(n *Newcomer) string { return n.Locale }),
			column(users, func(n *Newcomer) Profile { return n.Profile }),
			column(users, func(n *Newcomer) *string { return jsonOf(n.Addresses) }),
			column(users, func(n *Newcomer) *string { return jsonOf(n.Consents) }),
			column(users, func(n *Newcomer) string { return n.ReferralCode }),
			column(users, func(n *Newcomer) *string { return n.ExternalID }),
			column(users, func(n *Newcomer) string { return string(n.Metadata) }),
			column(users, func(n *Newcomer) bool { return n.Proven }),
			column(users, func(n *Newcomer) bool { return n.Disabled }),
			column(users, func(n *Newcomer) time.Time { return n.CreatedAt }),
			column(users, newIDs),
			column(users, func(n *Newcomer) string { return n.TenantName }),
			column(users, newIDs),
			column(users, func(n *Newcomer) *string { return n.Referrer }))
	})
}

// jsonOf returns nil for an empty list. pgx would take a list of lists for an array of two dimensions.
func jsonOf[T Address | Consent](list []T) *string {
	if len(list) == 0 {
		return nil
	}
	text, _ := json.Marshal(list) // they hold only text, flags and times
	return new(string(text))
}

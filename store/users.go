package store

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// Users holds the accounts.
type Users struct{ db *database }

// Profile is what users say about themselves.
type Profile struct {
	Name              *string `json:"name"`
	GivenName         *string `json:"givenName"`
	FamilyName        *string `json:"familyName"`
	MiddleName        *string `json:"middleName"`
	Nickname          *string `json:"nickname"`
	PreferredUsername *string `json:"preferredUsername"`
	ProfileURL        *string `json:"profile"`
	Picture           *string `json:"picture"`
	Website           *string `json:"website"`
	Gender            *string `json:"gender"`
	Birthdate         *string `json:"birthdate"`
	Zoneinfo          *string `json:"zoneinfo"`
	PhoneNumber       *string `json:"phoneNumber"`
}

// Address is a postal address.
type Address struct {
	UUID           uuid.UUID `json:"uuid"`
	Name           *string   `json:"name"`
	AddressLineOne *string   `json:"addressLineOne"`
	AddressLineTwo *string   `json:"addressLineTwo"`
	PostalCode     *string   `json:"postalCode"`
	Locality       *string   `json:"locality"`
	Region         *string   `json:"region"`
	Country        *string   `json:"country"`
	Type           *string   `json:"type"`
	UpdatedAt      Time      `json:"updatedAt"`
}

// User is an account with its relations.
type User struct {
	UUID    uuid.UUID `json:"uuid"`
	AppUUID uuid.UUID `json:"appUuid"`
	Email   string    `json:"email"`
	Profile
	EmailVerified  bool         `json:"emailVerified"`
	Locale         string       `json:"locale"`
	Referrer       *string      `json:"referrer"`
	ReferralCode   string       `json:"referralCode"`
	IsDisabled     bool         `json:"isDisabled"`
	CreatedAt      Time         `json:"createdAt"`
	UpdatedAt      Time         `json:"updatedAt"`
	UserTags       []UserTag    `json:"userTags"`
	Addresses      []Address    `json:"addresses"`
	TenantsAsAdmin []UserTenant `json:"tenantsAsAdmin"`
	TenantsAsUser  []UserTenant `json:"tenantsAsUser"`
	ExternalID     *string      `json:"externalId,omitempty"`
	Metadata       Metadata     `json:"metadata,omitempty"`
}

// UserTag is a tag on a user.
type UserTag struct {
	Tag Tag `json:"tag"`
}

// UserTenant is a tenant that a user belongs to.
type UserTenant struct {
	Tenant Tenant `json:"tenant"`
}

// userTenants is both lists of a user u's tenants. They share one subquery, because starting one costs more than running it.
const userTenants = `(
	SELECT jsonb_build_object(
		'tenantsAsAdmin', coalesce(jsonb_agg(entry ORDER BY t.id) FILTER (WHERE m.role = 'admin'), '[]'),
		'tenantsAsUser', coalesce(jsonb_agg(entry ORDER BY t.id) FILTER (WHERE m.role = 'user'), '[]'))
	FROM memberships m JOIN tenants t ON t.id = m.tenant_id, LATERAL (
		SELECT jsonb_build_object('tenant', jsonb_build_object('uuid', t.id, 'name', t.name,
			'isDisabled', t.disabled, 'createdAt', t.created_at, 'updatedAt', t.updated_at)) entry) shown
	WHERE m.user_id = u.id)`

// displayName is what others are told that a user u is called.
const displayName = `coalesce(u.profile->>'name', nullif(concat_ws(' ', u.profile->>'givenName', u.profile->>'familyName'), ''), u.email)`

// userJSON is a User as one column, less the metadata, which jsonb would not keep as it is.
const userJSON = `u.profile || jsonb_build_object('uuid', u.id, 'appUuid', u.app_id, 'email', u.email,
	'emailVerified', u.verified_at IS NOT NULL, 'locale', u.locale, 'referrer', u.referrer, 'referralCode', u.referral_code,
	'isDisabled', u.disabled, 'createdAt', u.created_at, 'updatedAt', u.updated_at, 'addresses', u.addresses, 'externalId', u.external_id,
	'userTags', (
		SELECT coalesce(jsonb_agg(jsonb_build_object('tag', jsonb_build_object('uuid', t.id, 'appUuid', t.app_id, 'name', t.name,
			'description', t.description, 'createdAt', t.created_at, 'updatedAt', t.updated_at)) ORDER BY t.id), '[]')
		FROM user_tags ut JOIN tags t ON t.id = ut.tag_id WHERE ut.user_id = u.id)) || ` + userTenants

const (
	userColumns = userJSON + `, coalesce(u.metadata::text, '')`
	selectUser  = `SELECT ` + userColumns + ` FROM users u `
)

func scanUser(row pgx.CollectableRow) (user User, err error) {
	var metadata Metadata
	err = row.Scan(&user, &metadata)
	user.Metadata = metadata
	return user, err
}

func getUser(ctx context.Context, q querier, app, id uuid.UUID) (User, error) {
	return queryUser(ctx, q, selectUser+`WHERE u.id = $2 AND u.app_id = $1`, app, id)
}

func queryUser(ctx context.Context, q querier, sql string, args ...any) (User, error) {
	rows, _ := q.Query(ctx, sql, args...)
	user, err := pgx.CollectOneRow(rows, scanUser)
	return user, noRows(err)
}

// Get returns one user.
func (u Users) Get(ctx context.Context, app, id uuid.UUID) (User, error) {
	return getUser(ctx, u.db.pool, app, id)
}

// UserFilter narrows a list of users. Empty fields do not filter.
type UserFilter struct {
	App          uuid.UUID
	EmailKey     string
	ReferralCode string
	Referrer     string
	Tag          string // a name or an id
	ExternalID   string
	Search       string // part of the address or of a name, in any letter case

	EmailVerified, IsDisabled   *bool
	CreatedAfter, CreatedBefore time.Time // both are excluded
}

// List returns users, oldest first.
func (u Users) List(ctx context.Context, filter UserFilter, page Page) (List[User], error) {
	users := from("users u").where("u.app_id = ?", filter.App)
	whereSet(users, "u.email_key = ?", filter.EmailKey)
	whereSet(users, "u.referral_code = ?", filter.ReferralCode)
	whereSet(users, "lower(u.referrer) = lower(?)", filter.Referrer)
	whereSet(users, `u.id IN (SELECT user_id FROM user_tags WHERE tag_id IN (SELECT id FROM tags WHERE app_id = $1 AND ? IN (name, id::text)))`, filter.Tag)
	whereSet(users, "u.external_id = ?", filter.ExternalID)
	whereSet(users, "(u.verified_at IS NOT NULL) = ?", filter.EmailVerified)
	whereSet(users, "u.disabled = ?", filter.IsDisabled)
	// Answers show milliseconds, and a user must not be found to lie after their own createdAt.
	whereSet(users, "date_trunc('milliseconds', u.created_at) > ?", filter.CreatedAfter)
	whereSet(users, "u.created_at < ?", filter.CreatedBefore)
	if filter.Search != "" {
		found, tooMany, err := search(ctx, u.db.pool, users, filter.Search)
		if err != nil {
			return List[User]{}, err
		}
		users, page.SkipTotal = found, page.SkipTotal || tooMany
	}
	rows, err := paged[struct{ ID uuid.UUID }](ctx, u.db.pool, users, "u.id", "u.id", page)
	if err != nil {
		return List[User]{}, err
	}
	// A second query builds the relations, so that rows skipped by the offset cost little.
	ids := make([]uuid.UUID, len(rows.Items))
	for i, row := range rows.Items {
		ids[i] = row.ID
	}
	found, _ := u.db.pool.Query(ctx, selectUser+`WHERE u.id = ANY ($1) ORDER BY u.id`, ids)
	items, err := pgx.CollectRows(found, scanUser)
	return List[User]{Items: items, Total: rows.Total}, err
}

// ConfirmedAt returns when a user proved their address, or nil.
func (u Users) ConfirmedAt(ctx context.Context, user uuid.UUID) (*time.Time, error) {
	return scalar[*time.Time](ctx, u.db.pool, `SELECT verified_at FROM users WHERE id = $1`, user)
}

// FullName returns the name, or else the given and family names, or "".
func (p Profile) FullName() string {
	text := func(part *string) string { return *cmp.Or(part, new("")) }
	return cmp.Or(text(p.Name), strings.TrimSpace(text(p.GivenName)+" "+text(p.FamilyName)))
}

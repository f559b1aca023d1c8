package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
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
}

// UserTag is a tag on a user.
type UserTag struct {
	Tag Tag `json:"tag"`
}

// UserTenant is a tenant that a user belongs to.
type UserTenant struct {
	Tenant Tenant `json:"tenant"`
}

const userTenants = `(
	SELECT coalesce(jsonb_agg(jsonb_build_object('tenant', jsonb_build_object('uuid', t.id, 'name', t.name,
		'isDisabled', t.disabled, 'createdAt', t.created_at, 'updatedAt', t.updated_at)) ORDER BY t.id), '[]')
	FROM memberships m JOIN tenants t ON t.id = m.tenant_id WHERE m.user_id = u.id AND m.role = `

// userJSON is a whole User as one column.
const userJSON = `u.profile || jsonb_build_object('uuid', u.id, 'appUuid', u.app_id, 'email', u.email,
	'emailVerified', u.verified_at IS NOT NULL, 'locale', u.locale, 'referrer', u.referrer, 'referralCode', u.referral_code,
	'isDisabled', u.disabled, 'createdAt', u.created_at, 'updatedAt', u.updated_at, 'addresses', u.addresses,
	'userTags', (
		SELECT coalesce(jsonb_agg(jsonb_build_object('tag', jsonb_build_object('uuid', t.id, 'appUuid', t.app_id, 'name', t.name,
			'description', t.description, 'createdAt', t.created_at, 'updatedAt', t.updated_at)) ORDER BY t.id), '[]')
		FROM user_tags ut JOIN tags t ON t.id = ut.tag_id WHERE ut.user_id = u.id),
	'tenantsAsAdmin', ` + userTenants + `'admin'),
	'tenantsAsUser', ` + userTenants + `'user'))`

func getUser(ctx context.Context, q querier, app, id uuid.UUID) (User, error) {
	return scalar[User](ctx, q, `SELECT `+userJSON+` FROM users u WHERE u.id = $2 AND u.app_id = $1`, app, id)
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
}

// List returns users, oldest first.
func (u Users) List(ctx context.Context, filter UserFilter, page Page) (List[User], error) {
	users := from("users u").where("u.app_id = ?", filter.App)
	whereSet(users, "u.email_key = ?", filter.EmailKey)
	whereSet(users, "u.referral_code = ?", filter.ReferralCode)
	whereSet(users, "lower(u.referrer) = lower(?)", filter.Referrer)
	whereSet(users, `u.id IN (SELECT user_id FROM user_tags WHERE tag_id IN (SELECT id FROM tags WHERE app_id = $1 AND ? IN (name, id::text)))`, filter.Tag)
	rows, err := paged[struct{ ID uuid.UUID }](ctx, u.db.pool, users, "u.id", "u.id", page)
	if err != nil {
		return List[User]{}, err
	}
	// A second query builds the relations, so that rows skipped by the offset cost little.
	ids := make([]uuid.UUID, len(rows.Items))
	for i, row := range rows.Items {
		ids[i] = row.ID
	}
	items, err := scalar[[]User](ctx, u.db.pool, `SELECT coalesce(jsonb_agg(`+userJSON+` ORDER BY u.id), '[]') FROM users u WHERE u.id = ANY ($1)`, ids)
	return List[User]{Items: items, Total: rows.Total}, err
}

// UserEdit is what Update may change.
type UserEdit struct {
	Profile    Profile
	Locale     string
	Addresses  []Address
	IsDisabled bool
	Tags       []string // names or ids; nil leaves the tags alone
}

// Update lets edit change a user. Disabling ends all of their sign-ins, and the open invitations that they sent.
func (u Users) Update(ctx context.Context, app, id uuid.UUID, edit func(*UserEdit) error) (User, error) {
	return inTransaction(ctx, u.db, func(tx *transaction) (User, error) {
		user, err := one[UserEdit](ctx, tx, `
			SELECT profile, locale, addresses, disabled, NULL::text[] FROM users WHERE id = $2 AND app_id = $1 FOR NO KEY UPDATE`, app, id)
		if err != nil {
			return User{}, err
		}
		if err := edit(&user); err != nil {
			return User{}, err
		}
		err = exec(ctx, tx, `
			WITH ended AS (DELETE FROM sessions WHERE user_id = $1 AND $5), revoked AS (`+revokeInvitations+`AND inviter_id = $1 AND $5)
			UPDATE users SET profile = jsonb_strip_nulls(profile || $2), locale = $3, addresses = $4, disabled = $5, updated_at = now() WHERE id = $1`,
			id, user.Profile, user.Locale, user.Addresses, user.IsDisabled)
		if err != nil {
			return User{}, err
		}
		if user.Tags != nil {
			if err := replaceTags(ctx, tx, app, id, user.Tags); err != nil {
				return User{}, err
			}
		}
		return getUser(ctx, tx, app, id)
	})
}

func replaceTags(ctx context.Context, tx *transaction, app, user uuid.UUID, tags []string) error {
	if err := exec(ctx, tx, `DELETE FROM user_tags WHERE user_id = $1`, user); err != nil {
		return err
	}
	for _, name := range tags {
		tag, err := scalar[uuid.UUID](ctx, tx, `SELECT id FROM tags WHERE app_id = $1 AND $2 IN (name, id::text) FOR KEY SHARE`, app, name)
		if err != nil {
			return missingAs(err, problem.New("tag_not_found", "There is no tag %q. Create it first.", name).On("tags"))
		}
		if err := exec(ctx, tx, `INSERT INTO user_tags VALUES ($1, $2) ON CONFLICT DO NOTHING`, user, tag); err != nil {
			return err
		}
	}
	return nil
}

// ConfirmedAt returns when a user proved their address, or nil.
func (u Users) ConfirmedAt(ctx context.Context, user uuid.UUID) (*time.Time, error) {
	return scalar[*time.Time](ctx, u.db.pool, `SELECT verified_at FROM users WHERE id = $1`, user)
}

package store

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/tasks"
)

// Consent records one answer to one document.
type Consent struct {
	Document string `json:"document"`
	Version  string `json:"version"`
	Accepted bool   `json:"accepted"`
	At       Time   `json:"at"`
}

// SignUp is a checked request for an account.
type SignUp struct {
	App          uuid.UUID
	Email        account.Email
	PasswordHash string
	Locale       string
	Profile      Profile
	Referrer     *string
	Consents     []Consent
	// TenantName names the first tenant of a user who has no Invitation.
	TenantName string
	Invitation *uuid.UUID
	// Proven is set when the token of an invitation or an approval came along. The sign-up then
	// also takes over an unconfirmed account on the address.
	Proven      bool
	Idempotency *Idempotency
	Hosted      bool // it comes from the hosted page

	// ByApp is set, with the rest of its fields, if the app makes the account and not its user.
	ByApp *AppMade
}

// AppMade is what only an app can say of a new user.
type AppMade struct {
	ExternalID *string
	Metadata   Metadata
	// SendMail mails the link that the user needs to get in: a confirmation, or else a reset if they have no password.
	SendMail bool
}

func (s SignUp) referralCode() string {
	if s.Referrer == nil {
		return ""
	}
	return account.ReferralCode(*s.Referrer)
}

// SignUp stores the user and the jobs that follow, in one transaction.
func (u Users) SignUp(ctx context.Context, s SignUp) (User, error) {
	var user User
	err := u.db.write(ctx, func(o *outbox) {
		user = o.addUser(s)
		o.addAnswer(s, u.db.pepper, user)
	})
	if s.Proven && s.ByApp == nil && violates(err, "users_email") {
		user, err = u.takeOver(ctx, s)
	}
	switch {
	case violates(err, "users_email"):
		err = ErrTaken
	case violates(err, "users_external_id"):
		err = errExternalIDTaken
	case violates(err, "idempotency_keys_pkey"):
		err = ErrIdempotencyMismatch
	}
	return user, err
}

func (o *outbox) addUser(s SignUp) User {
	now := Time{time.Now()}
	user := User{
		UUID: account.NewID(), AppUUID: s.App, Email: s.Email.Typed, Profile: s.Profile, EmailVerified: s.Proven,
		Locale: s.Locale, Referrer: s.Referrer, ReferralCode: account.NewReferralCode(), CreatedAt: now, UpdatedAt: now,
		UserTags: []UserTag{}, Addresses: []Address{}, TenantsAsAdmin: []UserTenant{}, TenantsAsUser: []UserTenant{},
	}
	if s.ByApp != nil {
		user.ExternalID, user.Metadata = s.ByApp.ExternalID, s.ByApp.Metadata
	}
	o.batch.Queue(`
		INSERT INTO users (id, app_id, email, email_key, password_hash, locale, profile, consents, referral_code,
			referrer, referrer_id, invitation_id, verified_at, created_at, updated_at, established, external_id, metadata, hosted)
		VALUES ($1, $2, $3, $4, $5, $6, jsonb_strip_nulls($7), coalesce($8::jsonb, '[]'), $9,
			$10, (SELECT id FROM users WHERE $11 <> '' AND referral_code = $11 AND app_id`+is+`$2), $12, CASE WHEN $13 THEN now() END, $14, $14,
			$15, $16, nullif($17, '')::json, $18)`,
		user.UUID, s.App, s.Email.Typed, s.Email.Key, s.PasswordHash, s.Locale, s.Profile, s.Consents, user.ReferralCode,
		s.Referrer, s.referralCode(), s.Invitation, s.Proven, now.Time, s.ByApp != nil, user.ExternalID, user.Metadata, s.Hosted)
	o.emitAboutUser(UserCreated, s.App, user.UUID)
	if s.ByApp == nil {
		o.enterFunnel(user)
	}

	if s.Invitation == nil {
		user.TenantsAsAdmin = []UserTenant{{o.addFirstTenant(s, user.UUID, now)}}
	}
	if s.Referrer != nil {
		o.addUserJob(tasks.RecordReferral, s.App, user.UUID)
	}
	if s.Proven {
		o.afterProof(Account{UUID: user.UUID, AppUUID: s.App, Invitation: s.Invitation, Referred: s.Referrer != nil})
	}
	switch {
	case s.ByApp != nil && !s.ByApp.SendMail:
	case !s.Proven:
		o.addUserJob(tasks.ConfirmationMail, s.App, user.UUID)
	case s.PasswordHash == "":
		o.addUserJob(tasks.ResetMail, s.App, user.UUID)
	}
	return user
}

func (o *outbox) addFirstTenant(s SignUp, founder uuid.UUID, now Time) Tenant {
	tenant := Tenant{UUID: account.NewID(), Name: s.TenantName, CreatedAt: now, UpdatedAt: now}
	o.batch.Queue(`
		WITH tenant AS (INSERT INTO tenants (id, app_id, name, founder_id, created_at, updated_at) VALUES ($1, $2, $3, $4, $5, $5))
		INSERT INTO memberships (tenant_id, user_id, role) VALUES ($1, $4, 'admin')`,
		tenant.UUID, s.App, tenant.Name, founder, now.Time)
	o.emit(TenantCreated, EventData{AppUUID: s.App, UserUUID: &founder, TenantUUID: &tenant.UUID})
	o.emit(MemberAdded, EventData{AppUUID: s.App, UserUUID: &founder, TenantUUID: &tenant.UUID, Role: RoleAdmin})
	return tenant
}

// takeOver gives an unconfirmed account to the person who has proven the address.
// A stranger may have made it, so its password, consents and invitation are replaced.
// More often the same person did, so it keeps its id, profile and referrer.
func (u Users) takeOver(ctx context.Context, s SignUp) (User, error) {
	return inTransaction(ctx, u.db, func(tx *transaction) (User, error) {
		existing, err := lockAccountByEmail(ctx, tx, s.App, s.Email.Key)
		switch {
		case err != nil:
			return User{}, missingAs(err, ErrTaken)
		case existing.Verified:
			return User{}, ErrTaken
		case existing.Disabled:
			return User{}, ErrUserDisabled
		}
		if err := replacePassword(ctx, tx, existing, s.PasswordHash, uuid.Nil); err != nil {
			return User{}, err
		}
		err = exec(ctx, tx, `
			UPDATE users u SET email = $2, locale = $3, profile = profile || jsonb_strip_nulls($4), consents = $5, invitation_id = $6,
				referrer = coalesce(referrer, $7),
				referrer_id = CASE WHEN referrer IS NULL THEN (SELECT id FROM users WHERE referral_code = $8 AND app_id`+is+`u.app_id) ELSE referrer_id END
			WHERE id = $1`,
			existing.UUID, s.Email.Typed, s.Locale, s.Profile, s.Consents, s.Invitation, s.Referrer, s.referralCode())
		if err != nil {
			return User{}, err
		}
		tx.emitAboutUser(UserUpdated, s.App, existing.UUID)
		existing.Invitation, existing.Referred = s.Invitation, existing.Referred || s.Referrer != nil
		if err := prove(ctx, tx, existing); err != nil {
			return User{}, err
		}
		user, err := getUser(ctx, tx, s.App, existing.UUID)
		if s.Invitation == nil && len(user.TenantsAsAdmin) == 0 { // the earlier sign-up was to an invitation
			user.TenantsAsAdmin = []UserTenant{{tx.addFirstTenant(s, existing.UUID, Time{time.Now()})}}
		}
		tx.addAnswer(s, u.db.pepper, user)
		return user, err
	})
}

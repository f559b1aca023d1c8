package store

import (
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/tasks"
)

// Erase removes a user and every record of their address. The referral books
// keep their totals. It refuses to leave a tenant's other members without an admin.
func (u Users) Erase(ctx context.Context, app, id uuid.UUID) error {
	return u.db.transact(ctx, func(tx *transaction) error {
		account, err := one[Account](ctx, tx, selectAccount+`WHERE id = $2 AND app_id = $1 FOR UPDATE`, app, id)
		if err != nil {
			return err
		}
		addresses, err := addressesOf(ctx, tx, account)
		if err != nil {
			return err
		}
		for _, address := range addresses { // before the account, whose entry would go with it unannounced
			if err := eraseWaitlistEntries(ctx, tx, address.waitlistEntries(app)); err != nil {
				return err
			}
		}
		if err := u.db.eraseAccount(ctx, tx, account); err != nil {
			return err
		}
		for _, address := range addresses {
			if err := eraseAddress(ctx, tx, app, address); err != nil {
				return err
			}
		}
		return nil
	})
}

// eraseAddress removes what was recorded for an address while the user had it.
func eraseAddress(ctx context.Context, tx *transaction, app uuid.UUID, address HeldAddress) error {
	invitations := address.invitations(app)
	theirs := `id = ANY (ARRAY(` + invitations.sql("i.id") + `))`
	if err := revokeInvitations(ctx, tx, theirs, invitations.args...); err != nil {
		return err
	}
	if err := exec(ctx, tx, `DELETE FROM invitations WHERE `+theirs, invitations.args...); err != nil {
		return err
	}
	if err := eraseAsReferrer(ctx, tx, app, address); err != nil {
		return err
	}
	tx.eraseSuppressed(app, address.EmailKey)
	return scrubJobs(ctx, tx, address.mails(app))
}

// eraseAsReferrer is needed because some people type a friend's address in place of a referral code.
func eraseAsReferrer(ctx context.Context, tx *transaction, app uuid.UUID, address HeldAddress) error {
	referred := address.records(from("users").where("app_id = ?", app).where("lower(referrer) = lower(?)", address.Email), "created_at")
	friends, err := scalar[[]uuid.UUID](ctx, tx, `
		WITH friends AS (UPDATE users SET referrer = 'erased' WHERE id = ANY (ARRAY(`+referred.sql("id")+`)) RETURNING id),
		books AS (UPDATE referrals SET campaign = 'erased' WHERE user_id IN (SELECT id FROM friends))
		SELECT array_agg(id) FROM friends`, referred.args...)
	if err != nil {
		return err
	}
	for _, friend := range friends {
		tx.emitAboutUser(UserUpdated, app, friend)
	}
	return exec(ctx, tx, `UPDATE waitlist SET referrer = 'erased' WHERE app_id = $1 AND lower(referrer) = lower($2) AND referrer LIKE '%@%'`, app, address.Email)
}

func refuseToOrphanMembers(ctx context.Context, tx *transaction, user uuid.UUID) error {
	err := exec(ctx, tx, `SELECT FROM tenants WHERE id IN (SELECT tenant_id FROM memberships WHERE user_id = $1) ORDER BY id FOR NO KEY UPDATE`, user)
	if err != nil {
		return err
	}
	tenant, err := scalar[uuid.UUID](ctx, tx, `
		SELECT other.tenant_id FROM memberships own JOIN memberships other ON other.tenant_id = own.tenant_id AND other.user_id <> own.user_id
		WHERE own.user_id = $1 AND own.role = 'admin'
		GROUP BY other.tenant_id HAVING NOT bool_or(other.role = 'admin') LIMIT 1`, user)
	if err != nil {
		return missingAs(err, nil)
	}
	return problem.New(ErrLastAdmin.Reason, "The user is the last admin of tenant %s. Appoint another admin or delete the tenant first.", tenant)
}

// eraseAccount keeps the invitations to the address. If a stranger made the account
// and the address's owner removes it, those invitations are still meant for the owner.
func (db *database) eraseAccount(ctx context.Context, tx *transaction, account Account) error {
	if err := refuseToOrphanMembers(ctx, tx, account.UUID); err != nil {
		return err
	}
	if account.Referred { // do the waiting referral job's work now, so that the books do not depend on timing
		if err := (Referrals{db}).settle(ctx, tx, account); err != nil {
			return err
		}
		if err := rejectReferral(ctx, tx, account, "user_erased"); err != nil {
			return err
		}
	}
	if err := revokeInvitations(ctx, tx, `inviter_id = $1`, account.UUID); err != nil {
		return err
	}
	if err := leaveAllTenants(ctx, tx, account); err != nil {
		return err
	}
	for _, statement := range []string{
		`UPDATE referrals SET reversal_reason = 'erased' WHERE (user_id = $1 OR referrer_id = $1) AND reversal_reason IS NOT NULL`,
		`UPDATE referrals SET campaign = 'erased' WHERE user_id = $1 AND campaign LIKE '%@%'`,
		`UPDATE suppressions SET email = NULL, email_key = NULL, user_id = NULL WHERE user_id = $1`,
		`DELETE FROM users WHERE id = $1`,
	} {
		if err := exec(ctx, tx, statement, account.UUID); err != nil {
			return err
		}
	}
	tx.eraseSuppressed(account.AppUUID, account.EmailKey)
	tx.leaveFunnel(account.UUID)
	tx.emitAboutUser(UserDeleted, account.AppUUID, account.UUID)
	// Webhook deliveries stay, because they hold only ids and the app still expects them.
	return scrubJobs(ctx, tx, from("jobs").where("user_id = ?", account.UUID).where("kind <> ?", tasks.DeliverWebhook))
}

// leaveAllTenants deletes the tenants that the user has founded and is alone in, and leaves the others.
func leaveAllTenants(ctx context.Context, tx *transaction, account Account) error {
	type left struct {
		Tenant  uuid.UUID
		Deleted bool
	}
	tenants, err := all[left](ctx, tx, `
		WITH deleted AS (
			DELETE FROM tenants t WHERE id IN (SELECT tenant_id FROM memberships WHERE user_id = $1) AND founder_id = $1
				AND NOT EXISTS (SELECT FROM memberships WHERE tenant_id = t.id AND user_id <> $1) RETURNING id)
		SELECT tenant_id, tenant_id IN (SELECT id FROM deleted) FROM memberships WHERE user_id = $1 ORDER BY tenant_id`, account.UUID)
	for _, t := range tenants {
		data := EventData{AppUUID: account.AppUUID, UserUUID: &account.UUID, TenantUUID: &t.Tenant}
		if t.Deleted {
			tx.emit(TenantDeleted, data)
		} else {
			tx.emit(MemberRemoved, data) // the row goes with the user's
		}
	}
	return err
}

// scrubJobs cancels the open jobs and wipes the errors, which may quote an address.
func scrubJobs(ctx context.Context, tx *transaction, jobs *selection) error {
	ids, err := scalar[[]uuid.UUID](ctx, tx, `
		WITH scrubbed AS (
			UPDATE jobs SET data = NULL, recipient_key = NULL, finished_at = coalesce(finished_at, now()),
				state = CASE state WHEN 'done' THEN state ELSE 'cancelled' END,
				last_error = CASE WHEN state <> 'done' THEN '`+string(errUserErased)+`' END
			WHERE id IN (`+jobs.sql("id")+`) RETURNING id)
		SELECT array_agg(id) FROM scrubbed`, jobs.args...)
	if err != nil {
		return err
	}
	// This is a second statement so that it also sees an error that a worker wrote while the first waited for the job's row.
	return exec(ctx, tx, `WITH reports AS (UPDATE mail_reports SET detail = '' WHERE job_id = ANY ($1)) DELETE FROM job_errors WHERE job_id = ANY ($1)`, ids)
}

package store

import (
	"context"

	"github.com/google/uuid"

	"github.com/gangway/gangway/tasks"
)

// TenantSummary is a tenant in a list, where its name alone may not tell it from others.
type TenantSummary struct {
	Tenant
	Members int
	Admin   *string // the address of one
}

// Tenants returns an app's tenants, newest first.
func (s Support) Tenants(ctx context.Context, app uuid.UUID, page Page) ([]TenantSummary, error) {
	tenants := from("tenants").where("app_id = ?", app)
	whereSet(tenants, "id < ?", page.After)
	return all[TenantSummary](ctx, s.db.pool, tenants.sql(tenantColumns+`,
		(SELECT count(*) FROM memberships WHERE tenant_id = tenants.id),
		(SELECT email FROM users WHERE id = (SELECT user_id FROM memberships WHERE tenant_id = tenants.id AND role = 'admin' ORDER BY user_id LIMIT 1))`)+`
		ORDER BY id DESC`+page.clause(), tenants.planned()...)
}

// Deliveries returns an app's webhook deliveries, newest first. state may be empty.
func (s Support) Deliveries(ctx context.Context, app uuid.UUID, state JobState, page Page) ([]AddressedJob, error) {
	return s.latestJobs(ctx, JobFilter{App: app, State: state}.selection().where("queue = ?", tasks.QueueWebhooks), page)
}

// FailedMails returns an app's, newest first.
func (s Support) FailedMails(ctx context.Context, app uuid.UUID, page Page) ([]AddressedJob, error) {
	return s.latestJobs(ctx, JobFilter{App: app, State: JobFailed}.selection().where("kind LIKE ?", "mail:%"), page)
}

func (s Support) latestJobs(ctx context.Context, jobs *selection, page Page) ([]AddressedJob, error) {
	whereSet(jobs, "id < ?", page.After)
	return all[AddressedJob](ctx, s.db.pool, jobs.sql(addressedJobColumns)+` ORDER BY id DESC`+page.clause(), jobs.planned()...)
}

package console

import (
	"cmp"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

type deliveries struct {
	list[store.AddressedJob]
	State    store.JobState
	Webhooks []store.Webhook
}

func idOfJob(job store.AddressedJob) uuid.UUID { return job.UUID }

func (s *console) showDeliveries(c *call) error {
	state := fields.Or(c.query, "state", account.OneOf(store.JobPending, store.JobFailed), "")
	jobs, jobsErr := s.Store.Support.Deliveries(c.ctx, c.app.UUID, state, c.page())
	webhooks, webhooksErr := s.Store.Webhooks.List(c.ctx, c.app.UUID, store.Page{Limit: 100, SkipTotal: true})
	if err := cmp.Or(jobsErr, webhooksErr); err != nil {
		return err
	}
	return show(c, "deliveries", "Webhooks", deliveries{listOf(c, jobs, idOfJob), state, webhooks.Items})
}

func (s *console) retryJob(c *call) (notice, error) {
	job, err := c.formID("job")
	if err != nil {
		return "", err
	}
	return "retried", s.Store.Jobs.ReviveOne(c.ctx, c.app.UUID, job)
}

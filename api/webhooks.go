package api

import (
	"net/http"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (s *server) listWebhooks(c *call) error {
	return list(c, "webhooks", c.filters(), func(page store.Page) (store.List[store.Webhook], error) {
		return s.store.Webhooks.List(c.ctx, c.app.UUID, page)
	})
}

// createWebhook leaves the receiver's address unchecked: only the worker, as it
// dials, knows what the name stands for.
func (s *server) createWebhook(c *call) error {
	in, err := c.body()
	if err != nil {
		return err
	}
	webhook := store.Webhook{URL: fields.Required(in, "url", account.WebURL), Events: store.EventTypes()}
	if in.Has("events") {
		webhook.Events = fields.List(in, "events", 100, account.OneOf(store.EventTypes()...))
	}
	if in.Err() == nil && len(webhook.Events) == 0 {
		in.Fail("events", problem.New(problem.Required.Reason, "Name at least one event, or leave the field out to get all."))
	}
	if err := in.Err(); err != nil {
		return err
	}
	created, err := s.store.Webhooks.Create(c.ctx, c.app.UUID, webhook)
	return sendOne(c, http.StatusCreated, "webhooks", created, err)
}

func (s *server) deleteWebhook(c *call) error {
	id, err := c.id("uuid")
	if err != nil {
		return err
	}
	return sendNone(c, "webhooks", s.store.Webhooks.Delete(c.ctx, c.app.UUID, id))
}

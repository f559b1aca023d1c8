package api

import (
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

func (s *server) listWebhooks(c *web.Call) error {
	return list(c, "webhooks", filters(c), func(page store.Page) (store.List[store.Webhook], error) {
		return s.store.Webhooks.List(c.Ctx, c.App().UUID, page)
	})
}

// createWebhook does not check whether the receiver's address is private. The worker
// does that each time it connects, because a host name can change its address.
func (s *server) createWebhook(c *web.Call) error {
	in, err := c.Body()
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
	created, err := s.store.Webhooks.Create(c.Ctx, c.App().UUID, webhook)
	return sendOne(c, http.StatusCreated, "webhooks", created, err)
}

func (s *server) deleteWebhook(c *web.Call) error {
	id, err := c.PathID("uuid")
	if err != nil {
		return err
	}
	return sendNone(c, "webhooks", s.store.Webhooks.Delete(c.Ctx, c.App().UUID, id))
}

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
	return list(c, "webhooks", c.QueryFields(), func(page store.Page) (store.List[store.Webhook], error) {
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
		webhook.Events = readEvents(in)
	}
	if err := in.Err(); err != nil {
		return err
	}
	created, err := s.store.Webhooks.Create(c.Ctx, c.App().UUID, webhook)
	return sendOne(c, http.StatusCreated, "webhooks", created, err)
}

func readEvents(in *fields.Reader) []store.EventType {
	events := fields.List(in, "events", 100, parseEventType)
	if in.Err() == nil && len(events) == 0 {
		in.Fail("events", problem.New(problem.Required.Reason, "Name at least one event, or leave the field out."))
	}
	return events
}

func (s *server) updateWebhook(c *web.Call) error {
	id, err := c.PathID("uuid")
	if err != nil {
		return err
	}
	in, err := c.Body()
	if err != nil {
		return err
	}
	edit := store.WebhookEdit{IsDisabled: in.OptionalBool("isDisabled")}
	if in.Has("url") {
		edit.URL = new(fields.Required(in, "url", account.WebURL))
	}
	if in.Has("events") {
		edit.Events = readEvents(in)
	}
	if err := in.Err(); err != nil {
		return err
	}
	webhook, err := s.store.Webhooks.Update(c.Ctx, c.App().UUID, id, edit)
	return sendOne(c, http.StatusOK, "webhooks", webhook, err)
}

func (s *server) rotateWebhookSecret(c *web.Call) error {
	id, err := c.PathID("uuid")
	if err != nil {
		return err
	}
	rotated, err := s.store.Webhooks.Rotate(c.Ctx, c.App().UUID, id)
	return sendOne(c, http.StatusCreated, "webhooks", rotated, err)
}

func (s *server) deleteWebhook(c *web.Call) error {
	id, err := c.PathID("uuid")
	if err != nil {
		return err
	}
	return sendNone(c, "webhooks", s.store.Webhooks.Delete(c.Ctx, c.App().UUID, id))
}

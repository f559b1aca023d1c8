package handlers

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/gangway/gangway/worker/internal/job"
	"github.com/gangway/gangway/worker/internal/webhook"
)

func deliverWebhook(t Tools) job.Handler {
	return job.Handler{Run: func(ctx context.Context, j job.Job) error {
		receiver, err := t.Store.Webhooks.OfJob(ctx, j.Job)
		if err != nil {
			return err
		}
		body, err := json.Marshal(j.Data.Event)
		if err != nil {
			return err
		}
		err = t.Webhooks.Send(ctx, webhook.Delivery{ID: j.UUID.String(), URL: receiver.URL, Secret: receiver.Secret, Body: body})
		switch {
		case errors.Is(err, webhook.ErrBusy):
			// Older deliveries wait longer, so that a backlog for a hanging receiver does not keep the worker busy.
			longest := min(j.Age.Abs()/4, 5*time.Minute)
			return job.NotNowError{Cause: err, Wait: time.Second + rand.N(longest+1)}
		case err != nil:
			return job.RemoteError{Cause: err}
		}
		return nil
	}}
}

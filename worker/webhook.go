package worker

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/gangway/gangway/internal/webhook"
	"github.com/gangway/gangway/store"
)

func (w *Worker) deliverWebhook(ctx context.Context, job store.Job) error {
	receiver, err := w.store.Webhooks.OfJob(ctx, job)
	if err != nil {
		return err
	}
	body, err := json.Marshal(job.Data.Event)
	if err != nil {
		return err
	}
	err = w.webhooks.Send(ctx, webhook.Delivery{ID: job.UUID.String(), URL: receiver.URL, Secret: receiver.Secret, Body: body})
	switch {
	case errors.Is(err, webhook.ErrBusy):
		// The longer a receiver's deliveries pile up, the less often each comes to look.
		return notNowError{err, time.Second + rand.N(min(job.Age.Abs()/4, 5*time.Minute)+1)}
	case err != nil:
		return remoteError{err}
	}
	return nil
}

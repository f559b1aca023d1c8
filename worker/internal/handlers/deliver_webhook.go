package handlers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
	"github.com/gangway/gangway/worker/internal/webhook"
)

func deliverWebhook(t Tools) job.Handler {
	return job.Handler{Run: func(ctx context.Context, j job.Job) error {
		receiver, err := t.Store.Webhooks.OfJob(ctx, j.Job)
		if err != nil {
			return err
		}
		if receiver.IsDisabled {
			// The job is failed and not cancelled, so that `gangway jobs retry` can deliver it once the webhook is enabled.
			return job.FinalError{Cause: errors.New("the webhook is disabled")}
		}
		body, err := json.Marshal(j.Data.Event)
		if err != nil {
			return err
		}
		secrets := append([]string{receiver.Secret}, receiver.OldSecrets...)
		err = t.Webhooks.Send(ctx, webhook.Delivery{ID: j.UUID.String(), URL: receiver.URL, Secrets: secrets, Body: body})
		refusal, _ := errors.AsType[webhook.Refusal](err)
		switch {
		case err == nil:
			return nil
		case errors.Is(err, webhook.ErrBusy):
			// Older deliveries wait longer, so that a backlog for a hanging receiver does not keep the worker busy.
			longest := min(j.Age.Abs()/4, 5*time.Minute)
			return job.NotNowError{Cause: err, Wait: time.Second + rand.N(longest+1)}
		case refusal.Status == http.StatusGone:
			return disableWebhook(ctx, t, receiver.Webhook, refusal)
		}
		return job.RemoteError{Cause: err, RetryAfter: refusal.RetryAfter}
	}}
}

// disableWebhook follows the Standard Webhooks specification, by which a 410 means that the receiver wants no more.
func disableWebhook(ctx context.Context, t Tools, gone store.Webhook, refusal webhook.Refusal) error {
	disabled, err := t.Store.Webhooks.MarkGone(ctx, gone)
	switch {
	case err != nil:
		return err
	case !disabled:
		return job.RemoteError{Cause: refusal} // the next try goes to its new URL
	}
	return job.FinalError{Cause: fmt.Errorf("%w, so the webhook is disabled", refusal)}
}

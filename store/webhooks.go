package store

import (
	"context"
	"encoding/base64"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/internal/secret"
)

const (
	// rotationOverlap is how long a replaced secret goes on signing, so that the receiver has time to change over.
	rotationOverlap = 24 * time.Hour
	// maxOldSecrets bounds the signatures on one delivery.
	maxOldSecrets = 10
)

// Webhooks holds the URLs that an app wants events sent to.
type Webhooks struct{ db *database }

// Webhook is one receiver.
type Webhook struct {
	UUID       uuid.UUID   `json:"uuid"`
	URL        string      `json:"url"`
	Events     []EventType `json:"events"`
	CreatedAt  Time        `json:"createdAt"`
	IsDisabled bool        `json:"isDisabled"`
	// DisabledReason is "gone" if the receiver answered 410, "manual" if the app disabled it, and otherwise nil.
	DisabledReason *string `json:"disabledReason"`
}

// SecretWebhook is a Webhook with the key that signs its deliveries.
type SecretWebhook struct {
	Webhook
	Secret     string   `json:"secret"`
	OldSecrets []string `json:"-"` // those that still sign too; only OfJob sets them
}

const webhookColumns = `id, url, events, created_at, disabled_reason IS NOT NULL, disabled_reason`

func newWebhookSecret() string { return "whsec_" + base64.StdEncoding.EncodeToString(secret.Random()) }

// Create stores a webhook's URL and events under a new secret.
func (w Webhooks) Create(ctx context.Context, app uuid.UUID, webhook Webhook) (SecretWebhook, error) {
	id, key := account.NewID(), newWebhookSecret()
	created, err := one[Webhook](ctx, w.db.pool, `INSERT INTO webhooks VALUES ($1, $2, $3, $4, $5) RETURNING `+webhookColumns,
		id, app, webhook.URL, webhook.Events, w.db.keyring.Seal(id, []byte(key)))
	return SecretWebhook{Webhook: created, Secret: key}, err
}

// List returns an app's webhooks, oldest first.
func (w Webhooks) List(ctx context.Context, app uuid.UUID, page Page) (List[Webhook], error) {
	return paged[Webhook](ctx, w.db.pool, from("webhooks").where("app_id = ?", app), webhookColumns, "id", page)
}

// WebhookEdit holds the fields to change; nil leaves one alone.
type WebhookEdit struct {
	URL        *string
	Events     []EventType
	IsDisabled *bool
}

// Update changes a webhook. Its waiting deliveries go to the new URL.
func (w Webhooks) Update(ctx context.Context, app, id uuid.UUID, edit WebhookEdit) (Webhook, error) {
	return one[Webhook](ctx, w.db.pool, `
		UPDATE webhooks SET url = coalesce($3, url), events = coalesce($4, events),
			disabled_reason = CASE $5::boolean WHEN true THEN coalesce(disabled_reason, 'manual') WHEN false THEN NULL ELSE disabled_reason END
		WHERE id = $2 AND app_id = $1 RETURNING `+webhookColumns, app, id, edit.URL, edit.Events, edit.IsDisabled)
}

// MarkGone disables a webhook whose receiver has answered 410, and reports whether it is disabled now.
// It is not if its URL has changed since it was read.
func (w Webhooks) MarkGone(ctx context.Context, webhook Webhook) (disabled bool, err error) {
	err = change(ctx, w.db.pool, `UPDATE webhooks SET disabled_reason = coalesce(disabled_reason, 'gone') WHERE id = $1 AND url = $2`, webhook.UUID, webhook.URL)
	return err == nil, missingAs(err, nil)
}

type sealedWebhook struct {
	Webhook
	Sealed []byte
}

// Rotate gives a webhook a new secret. The one that it replaces signs too, for 24 hours.
// A second rotation does not shorten those, because it may only repeat one whose answer was lost.
func (w Webhooks) Rotate(ctx context.Context, app, id uuid.UUID) (SecretWebhook, error) {
	return inTransaction(ctx, w.db, func(tx *transaction) (SecretWebhook, error) {
		found, err := one[sealedWebhook](ctx, tx, `SELECT `+webhookColumns+`, sealed_secret FROM webhooks WHERE id = $2 AND app_id = $1 FOR NO KEY UPDATE`, app, id)
		if err != nil {
			return SecretWebhook{}, err
		}
		replaced, err := w.db.keyring.Open(id, found.Sealed)
		if err != nil {
			return SecretWebhook{}, err
		}
		oldID, key := account.NewID(), newWebhookSecret()
		err = change(ctx, tx, `
			INSERT INTO old_webhook_secrets SELECT $1, $2, $3, now() + $4::interval
			WHERE (SELECT count(*) FROM old_webhook_secrets WHERE webhook_id = $2 AND expires_at > now()) < $5`,
			oldID, id, w.db.keyring.Seal(oldID, replaced), rotationOverlap, maxOldSecrets)
		if err != nil {
			return SecretWebhook{}, missingAs(err, problem.New("too_many_rotations", "A secret can be rotated %d times in 24 hours. Try again later.", maxOldSecrets))
		}
		tx.batch.Queue(`UPDATE webhooks SET sealed_secret = $2 WHERE id = $1`, id, w.db.keyring.Seal(id, []byte(key)))
		return SecretWebhook{Webhook: found.Webhook, Secret: key}, nil
	})
}

// Delete removes a webhook. Its waiting deliveries are cancelled when they come up.
func (w Webhooks) Delete(ctx context.Context, app, id uuid.UUID) error {
	return change(ctx, w.db.pool, `DELETE FROM webhooks WHERE id = $2 AND app_id = $1`, app, id)
}

// OfJob returns the receiver of a delivery, or an ObsoleteError.
func (w Webhooks) OfJob(ctx context.Context, job Job) (SecretWebhook, error) {
	type row struct {
		sealedWebhook
		OldIDs    []uuid.UUID
		OldSealed [][]byte
	}
	found, err := one[row](ctx, w.db.pool, `
		SELECT `+webhookColumns+`, sealed_secret, old.* FROM webhooks, (
			SELECT array_agg(id ORDER BY id DESC) ids, array_agg(sealed_secret ORDER BY id DESC) secrets
			FROM old_webhook_secrets WHERE webhook_id = $1 AND expires_at > now()) old
		WHERE id = $1`, job.Subject)
	if err != nil {
		return SecretWebhook{}, missingAs(err, ObsoleteError("the webhook was deleted"))
	}
	key, err := w.db.keyring.Open(found.UUID, found.Sealed)
	receiver := SecretWebhook{Webhook: found.Webhook, Secret: string(key)}
	for i, id := range found.OldIDs {
		old, oldErr := w.db.keyring.Open(id, found.OldSealed[i])
		receiver.OldSecrets, err = append(receiver.OldSecrets, string(old)), errors.Join(err, oldErr)
	}
	return receiver, err
}

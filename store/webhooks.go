package store

import (
	"context"
	"encoding/base64"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/tasks"
)

// Webhooks holds the URLs that an app wants events sent to.
type Webhooks struct{ db *database }

// EventType names something that happened.
type EventType string

// The events.
const (
	UserCreated           EventType = "user.created"
	UserVerified          EventType = "user.verified"
	UserDeleted           EventType = "user.deleted"
	InvitationWasAccepted EventType = "invitation.accepted"
	ReferralWasQualified  EventType = "referral.qualified"
	MailFailed            EventType = "mail.failed"
)

// EventTypes lists all events.
func EventTypes() []EventType {
	return []EventType{UserCreated, UserVerified, UserDeleted, InvitationWasAccepted, ReferralWasQualified, MailFailed}
}

// Event is a webhook's body.
type Event struct {
	Type      EventType `json:"type"`
	Timestamp Time      `json:"timestamp"`
	Data      EventData `json:"data"`
}

// EventData holds no personal data, so a waiting delivery need not be erased.
type EventData struct {
	AppUUID        uuid.UUID  `json:"appUuid"`
	UserUUID       *uuid.UUID `json:"userUuid"`
	TenantUUID     *uuid.UUID `json:"tenantUuid,omitempty"`
	InvitationUUID *uuid.UUID `json:"invitationUuid,omitempty"`
	Role           Role       `json:"role,omitempty"`
	ReferralUUID   *uuid.UUID `json:"referralUuid,omitempty"`
	ReferrerUUID   *uuid.UUID `json:"referrerUuid,omitempty"`
	Points         *int       `json:"points,omitempty"`
	JobUUID        *uuid.UUID `json:"jobUuid,omitempty"`
	Kind           tasks.Kind `json:"kind,omitempty"`
}

// Webhook is one receiver.
type Webhook struct {
	UUID      uuid.UUID   `json:"uuid"`
	URL       string      `json:"url"`
	Events    []EventType `json:"events"`
	CreatedAt Time        `json:"createdAt"`
}

// SecretWebhook is a Webhook with the key that signs its deliveries.
type SecretWebhook struct {
	Webhook
	Secret string `json:"secret"`
}

const webhookColumns = `id, url, events, created_at`

// Create stores a webhook's URL and events under a new secret.
func (w Webhooks) Create(ctx context.Context, app uuid.UUID, webhook Webhook) (SecretWebhook, error) {
	id, key := account.NewID(), "whsec_"+base64.StdEncoding.EncodeToString(secret.Random())
	created, err := one[Webhook](ctx, w.db.pool, `INSERT INTO webhooks VALUES ($1, $2, $3, $4, $5) RETURNING `+webhookColumns,
		id, app, webhook.URL, webhook.Events, w.db.keyring.Seal(id, []byte(key)))
	return SecretWebhook{Webhook: created, Secret: key}, err
}

// List returns an app's webhooks, oldest first.
func (w Webhooks) List(ctx context.Context, app uuid.UUID, page Page) (List[Webhook], error) {
	return paged[Webhook](ctx, w.db.pool, from("webhooks").where("app_id = ?", app), webhookColumns, "id", page)
}

// Delete removes a webhook. Its waiting deliveries are cancelled when they come up.
func (w Webhooks) Delete(ctx context.Context, app, id uuid.UUID) error {
	return change(ctx, w.db.pool, `DELETE FROM webhooks WHERE id = $2 AND app_id = $1`, app, id)
}

// OfJob returns the receiver of a delivery, or an ObsoleteError.
func (w Webhooks) OfJob(ctx context.Context, job Job) (SecretWebhook, error) {
	type row struct {
		Webhook
		Sealed []byte
	}
	found, err := one[row](ctx, w.db.pool, `SELECT `+webhookColumns+`, sealed_secret FROM webhooks WHERE id = $1`, job.Subject)
	if err != nil {
		return SecretWebhook{}, missingAs(err, ObsoleteError("the webhook was deleted"))
	}
	key, err := w.db.keyring.Open(found.UUID, found.Sealed)
	return SecretWebhook{Webhook: found.Webhook, Secret: string(key)}, err
}

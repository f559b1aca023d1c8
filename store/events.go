package store

import (
	"context"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/tasks"
)

// Event is one entry in the record of changes, and a webhook's body.
type Event struct {
	// UUID and Actor are missing in a delivery that a release of schema 2 queued.
	UUID      uuid.UUID `json:"uuid,omitzero"`
	Type      EventType `json:"type"`
	Timestamp Time      `json:"timestamp"`
	Actor     Actor     `json:"actor,omitzero"`
	Data      EventData `json:"data"`
}

// EventData holds no personal data, so neither an event nor its waiting delivery need be erased.
type EventData struct {
	AppUUID        uuid.UUID  `json:"appUuid"`
	UserUUID       *uuid.UUID `json:"userUuid"`
	TenantUUID     *uuid.UUID `json:"tenantUuid,omitempty"`
	InvitationUUID *uuid.UUID `json:"invitationUuid,omitempty"`
	Role           Role       `json:"role,omitempty"`
	TagUUID        *uuid.UUID `json:"tagUuid,omitempty"`
	ReferralUUID   *uuid.UUID `json:"referralUuid,omitempty"`
	ReferrerUUID   *uuid.UUID `json:"referrerUuid,omitempty"`
	Points         *int       `json:"points,omitempty"`
	JobUUID        *uuid.UUID `json:"jobUuid,omitempty"`
	Kind           tasks.Kind `json:"kind,omitempty"`

	RefereePoints     *int       `json:"refereePoints,omitempty"`
	AvailableAt       *Time      `json:"availableAt,omitempty"`
	Reason            string     `json:"reason,omitempty"` // one of our words, never the app's text
	LedgerEntryUUID   *uuid.UUID `json:"ledgerEntryUuid,omitempty"`
	WaitlistEntryUUID *uuid.UUID `json:"waitlistEntryUuid,omitempty"`
}

// ActorType is the kind of caller that caused an event.
type ActorType string

// The kinds of actor.
const (
	ActorUser     ActorType = "user"
	ActorKey      ActorType = "key"
	ActorOperator ActorType = "operator"
	ActorSystem   ActorType = "system"
)

// Actor is who caused an event.
type Actor struct {
	Type ActorType `json:"type"`
	// UUID is the user's. For a user who is not signed in it may be left nil; the event's own user is then taken.
	UUID *uuid.UUID `json:"uuid"`
}

type actorKey struct{}

// WithActor returns a context whose changes are recorded as the actor's. Without one they are the system's.
func WithActor(ctx context.Context, actor Actor) context.Context {
	return context.WithValue(ctx, actorKey{}, actor)
}

func actorOf(ctx context.Context) Actor {
	if actor, ok := ctx.Value(actorKey{}).(Actor); ok {
		return actor
	}
	return Actor{Type: ActorSystem}
}

// emit adds an event to the transaction.
func (o *outbox) emit(eventType EventType, data EventData) {
	actor := o.actor
	if actor.Type == ActorUser && actor.UUID == nil {
		actor.UUID = data.UserUUID
	}
	o.events = append(o.events, Event{UUID: account.NewID(), Type: eventType, Timestamp: Time{time.Now()}, Actor: actor, Data: data})
}

// audit is emit for an action that is an event only if an operator takes it.
func (o *outbox) audit(eventType EventType, data EventData) {
	if o.actor.Type == ActorOperator {
		o.emit(eventType, data)
	}
}

func (o *outbox) emitAboutUser(eventType EventType, app, user uuid.UUID) {
	o.emit(eventType, EventData{AppUUID: app, UserUUID: &user})
}

// queueEvents stores the events, and a delivery of each to the app's enabled webhooks that want it.
// A delivery holds a copy, so that it does not depend on how long events are kept.
func (o *outbox) queueEvents() {
	if len(o.events) == 0 {
		return
	}
	o.batch.Queue(`
		WITH emitted AS (
			SELECT event, (event->'data'->>'appUuid')::uuid app, (event->'data'->>'userUuid')::uuid subject FROM jsonb_array_elements($1) event),
		stored AS (
			INSERT INTO events (id, app_id, type, actor_type, actor_id, user_id, tenant_id, data, created_at)
			SELECT (event->>'uuid')::uuid, app, event->>'type', event->'actor'->>'type', (event->'actor'->>'uuid')::uuid,
				subject, (event->'data'->>'tenantUuid')::uuid, event->'data', (event->>'timestamp')::timestamptz FROM emitted)
		INSERT INTO jobs (id, app_id, user_id, subject_id, kind, queue, data, request_id, trace_parent)
		SELECT new_id(), app, subject, w.id, $2, $3, jsonb_build_object('event', event), $4, nullif($5, '')
		FROM emitted, LATERAL (SELECT id FROM webhooks WHERE app_id = app AND event->>'type' = ANY (events) AND disabled_reason IS NULL OFFSET 0) w
		RETURNING id, app_id, user_id`,
		o.events, tasks.DeliverWebhook, tasks.QueueWebhooks, o.requestID, o.traceParent,
	).Query(func(rows pgx.Rows) error {
		type delivery struct {
			Job, App uuid.UUID
			User     *uuid.UUID
		}
		deliveries, err := pgx.CollectRows(rows, pgx.RowToStructByPos[delivery])
		for _, d := range deliveries {
			o.remember(d.Job, newJob{kind: tasks.DeliverWebhook, app: d.App, user: d.User})
		}
		return err
	})
}

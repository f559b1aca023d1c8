package store

import (
	"github.com/google/uuid"

	"github.com/gangway/gangway/tasks"
)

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

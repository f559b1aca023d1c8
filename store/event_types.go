package store

// EventType names something that happened.
type EventType string

// The events.
const (
	UserCreated           EventType = "user.created"
	UserVerified          EventType = "user.verified"
	UserUpdated           EventType = "user.updated"
	UserEmailChanged      EventType = "user.email_changed"
	UserPasswordChanged   EventType = "user.password_changed"
	UserSignedOut         EventType = "user.signed_out"
	UserDeleted           EventType = "user.deleted"
	TenantCreated         EventType = "tenant.created"
	TenantUpdated         EventType = "tenant.updated"
	TenantDeleted         EventType = "tenant.deleted"
	MemberAdded           EventType = "member.added"
	MemberUpdated         EventType = "member.updated"
	MemberRemoved         EventType = "member.removed"
	InvitationWasCreated  EventType = "invitation.created"
	InvitationWasRenewed  EventType = "invitation.renewed"
	InvitationWasAccepted EventType = "invitation.accepted"
	InvitationWasDeclined EventType = "invitation.declined"
	InvitationWasRevoked  EventType = "invitation.revoked"
	TagUpdated            EventType = "tag.updated"
	TagDeleted            EventType = "tag.deleted"
	ReferralWasCreated    EventType = "referral.created"
	ReferralWasReported   EventType = "referral.reported"
	ReferralWasQualified  EventType = "referral.qualified"
	ReferralWasRejected   EventType = "referral.rejected"
	ReferralWasReleased   EventType = "referral.released"
	ReferralWasReversed   EventType = "referral.reversed"
	PointsRedeemed        EventType = "points.redeemed"
	WaitlistWasJoined     EventType = "waitlist.joined"
	WaitlistWasApproved   EventType = "waitlist.approved"
	WaitlistEntryDeleted  EventType = "waitlist.deleted"
	MailFailed            EventType = "mail.failed"
	MailDelivered         EventType = "mail.delivered"
	MailBounced           EventType = "mail.bounced"
	MailComplained        EventType = "mail.complained"
	// UserImported is only listed. No webhook gets it.
	UserImported EventType = "user.imported"
)

// These events record what an operator has done that causes no other event. No webhook gets them.
const (
	userExported      EventType = "user.exported"
	waitlistExported  EventType = "waitlist.exported"
	mailRequested     EventType = "mail.requested"
	jobRetried        EventType = "job.retried"
	suppressionLifted EventType = "suppression.lifted"
	appUpdated        EventType = "app.updated"
)

// ListedEventTypes lists all events, also those that no webhook can get.
func ListedEventTypes() []EventType {
	return append(EventTypes(), UserImported, userExported, waitlistExported, mailRequested, jobRetried, suppressionLifted, appUpdated)
}

// EventTypes lists the events that a webhook can get.
func EventTypes() []EventType {
	return []EventType{
		UserCreated, UserVerified, UserUpdated, UserEmailChanged, UserPasswordChanged, UserSignedOut, UserDeleted,
		TenantCreated, TenantUpdated, TenantDeleted, MemberAdded, MemberUpdated, MemberRemoved,
		InvitationWasCreated, InvitationWasRenewed, InvitationWasAccepted, InvitationWasDeclined, InvitationWasRevoked,
		TagUpdated, TagDeleted,
		ReferralWasCreated, ReferralWasReported, ReferralWasQualified, ReferralWasRejected, ReferralWasReleased, ReferralWasReversed, PointsRedeemed,
		WaitlistWasJoined, WaitlistWasApproved, WaitlistEntryDeleted, MailFailed, MailDelivered, MailBounced, MailComplained,
	}
}

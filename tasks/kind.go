// Package tasks names the kinds of background job, and carries them to asynq.
package tasks

import (
	"maps"
	"slices"
)

// Kind says what a job does. Kinds are stored, so they are never renamed.
type Kind string

// The kinds of job.
const (
	ConfirmationMail    Kind = "mail:confirmation"
	ResetMail           Kind = "mail:reset"
	PasswordChangedMail Kind = "mail:password-changed"
	EmailChangeMail     Kind = "mail:email-change"
	EmailChangedMail    Kind = "mail:email-changed"
	ReminderMail        Kind = "mail:reminder"
	InvitationMail      Kind = "mail:invitation"
	ReferralMail        Kind = "mail:referral"
	RewardMail          Kind = "mail:reward"
	HasAccountMail      Kind = "mail:has-account"
	WaitlistMail        Kind = "mail:waitlist"
	AdmissionMail       Kind = "mail:admission"
	AdmitApproved       Kind = "waitlist:admit"
	AcceptInvitation    Kind = "invitation:accept"
	RecordReferral      Kind = "referral:record"
	QualifyReferral     Kind = "referral:qualify"
	EraseUnconfirmed    Kind = "user:erase-unconfirmed"
	DeliverWebhook      Kind = "webhook:deliver"
	ConfirmSubscription Kind = "sns:confirm"
)

// The queues. Mail that someone is waiting for does not queue behind bulk mail.
const (
	QueueMail     = "mail"
	QueueBulkMail = "mail-bulk"
	QueueAccounts = "accounts"
	QueueWebhooks = "webhooks"
)

var queueOf = map[Kind]string{
	ConfirmationMail:    QueueMail,
	ResetMail:           QueueMail,
	PasswordChangedMail: QueueMail,
	EmailChangeMail:     QueueMail,
	EmailChangedMail:    QueueMail,
	HasAccountMail:      QueueMail,
	WaitlistMail:        QueueMail,
	ReminderMail:        QueueBulkMail,
	InvitationMail:      QueueBulkMail,
	ReferralMail:        QueueBulkMail,
	RewardMail:          QueueBulkMail,
	AdmissionMail:       QueueBulkMail,
	AdmitApproved:       QueueAccounts,
	AcceptInvitation:    QueueAccounts,
	RecordReferral:      QueueAccounts,
	QualifyReferral:     QueueAccounts,
	EraseUnconfirmed:    QueueAccounts,
	DeliverWebhook:      QueueWebhooks,
	ConfirmSubscription: QueueWebhooks,
}

// urgent are the kinds that pass their app's confirmations.
var urgent = map[Kind]bool{ResetMail: true, EmailChangeMail: true, EmailChangedMail: true, PasswordChangedMail: true}

// Kinds lists the kinds that this release knows.
func Kinds() []Kind { return slices.Sorted(maps.Keys(queueOf)) }

// Queues lists the queues that this release knows.
func Queues() []string { return []string{QueueMail, QueueBulkMail, QueueAccounts, QueueWebhooks} }

// Queue returns the queue of k, or "" for a kind from a newer release.
func (k Kind) Queue() string { return queueOf[k] }

// IsMail reports whether jobs of this kind send a mail.
func (k Kind) IsMail() bool { return k.Queue() == QueueMail || k.Queue() == QueueBulkMail }

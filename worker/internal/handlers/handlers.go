// Package handlers does the work of each kind of job, in a file for each. Claiming
// a job, keeping its lease and recording its outcome are the worker package's business.
package handlers

import (
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
	"github.com/gangway/gangway/worker/internal/job"
	"github.com/gangway/gangway/worker/internal/post"
	"github.com/gangway/gangway/worker/internal/webhook"
)

// Tools are what the handlers work with. Post and Webhooks are nil in a worker that does not serve their queues.
type Tools struct {
	Store    *store.Store
	Post     *post.Office
	Webhooks *webhook.Sender
}

// ByKind returns the handler of each kind of job.
func ByKind(t Tools) map[tasks.Kind]job.Handler {
	return map[tasks.Kind]job.Handler{
		tasks.ConfirmationMail:    confirmationMail(t),
		tasks.ResetMail:           resetMail(t),
		tasks.PasswordChangedMail: passwordChangedMail(t),
		tasks.EmailChangeMail:     emailChangeMail(t),
		tasks.EmailChangedMail:    emailChangedMail(t),
		tasks.ReminderMail:        reminderMail(t),
		tasks.InvitationMail:      invitationMail(t),
		tasks.ReferralMail:        referralMail(t),
		tasks.RewardMail:          rewardMail(t),
		tasks.HasAccountMail:      hasAccountMail(t),
		tasks.WaitlistMail:        waitlistMail(t),
		tasks.AdmissionMail:       admissionMail(t),
		tasks.AdmitApproved:       admitApproved(t),
		tasks.AcceptInvitation:    acceptInvitation(t),
		tasks.RecordReferral:      settleReferral(t),
		tasks.QualifyReferral:     settleReferral(t),
		tasks.EraseUnconfirmed:    eraseUnconfirmed(t),
		tasks.DeliverWebhook:      deliverWebhook(t),
		tasks.ConfirmSubscription: confirmSubscription(t),
	}
}

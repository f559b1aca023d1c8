package store

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/mail/reports"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/tasks"
)

// reportBatch is how many reports share a transaction.
const reportBatch = 100

// MailReport is what a provider has said of a job's mail.
type MailReport struct {
	Outcome string `json:"outcome"`
	Detail  string `json:"detail"`
	At      Time   `json:"at"`
}

const reportsOfJob = `(
	SELECT jsonb_agg(jsonb_build_object('outcome', outcome, 'detail', detail, 'at', r.created_at) ORDER BY r.created_at) FROM mail_reports r WHERE job_id = jobs.id)`

// effects are what the first report with an outcome does for a mail.
var effects = map[reports.Outcome]struct {
	event       EventType
	reason      string
	suppression SuppressionReason
}{
	reports.Delivered:  {event: MailDelivered},
	reports.SoftBounce: {event: MailBounced, reason: "soft"},
	reports.HardBounce: {event: MailBounced, reason: "hard", suppression: SuppressedByBounce},
	reports.Complaint:  {event: MailComplained, suppression: SuppressedByComplaint},
}

// Report stores what a provider has posted, and returns the reports that were new, also beside an error.
// It leaves out those that it has had, and those about no mail of ours.
func (j Jobs) Report(ctx context.Context, post reports.Post) (news []reports.Report, _ error) {
	if post.SubscribeURL != "" {
		if _, err := j.db.writeJob(ctx, newJob{kind: tasks.ConfirmSubscription, data: &JobData{URL: post.SubscribeURL}}); err != nil {
			return nil, err
		}
	}
	// In this order two posts take their locks alike.
	slices.SortStableFunc(post.Reports, func(a, b reports.Report) int { return strings.Compare(a.To.Key, b.To.Key) })
	for batch := range slices.Chunk(post.Reports, reportBatch) {
		stored, err := inTransaction(ctx, j.db, func(tx *transaction) (stored []reports.Report, _ error) {
			for _, report := range batch {
				if err := j.report(ctx, tx, report); err == nil {
					stored = append(stored, report)
				} else if !errors.Is(err, ErrNotFound) {
					return nil, err
				}
			}
			return stored, nil
		})
		if err != nil {
			return news, err
		}
		news = append(news, stored...)
	}
	return news, nil
}

// report returns ErrNotFound if it leaves the report out.
func (j Jobs) report(ctx context.Context, tx *transaction, report reports.Report) error {
	job, err := lockReportedMail(ctx, tx, report)
	if err != nil {
		return err
	}
	digest := secret.MAC(j.db.pepper, "report", string(report.Outcome), report.To.Key, report.Job.String(), report.MessageID, report.Stamp)
	isFirst, err := scalar[bool](ctx, tx, `
		INSERT INTO mail_reports (digest, job_id, outcome, detail) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING
		RETURNING NOT EXISTS (SELECT FROM mail_reports WHERE job_id = $2 AND outcome = $3)`, digest, job.UUID, report.Outcome, storable(report.Detail))
	effect := effects[report.Outcome]
	if err != nil || !isFirst || effect.event == "" {
		return err
	}
	data := job.mailEventData()
	data.Reason = effect.reason
	if tx.emit(effect.event, data); effect.suppression != "" {
		owner := job.UserUUID
		if job.Kind == tasks.ReferralMail { // its user is the sender
			owner = nil
		}
		_, err = Suppressions(j).add(ctx, tx, job.AppUUID, report.To, effect.suppression, owner)
	}
	return err
}

// lockReportedMail finds the job that the report names, if its mail went to the report's address. For a report that names none
// it takes the mail whose SMTP reply has the provider's id, or else the latest. A report may come before the job is done.
func lockReportedMail(ctx context.Context, tx *transaction, report reports.Report) (Job, error) {
	mails := from("jobs")
	if whereSet(mails, "id = ?", report.Job); report.Job == uuid.Nil {
		mails.where(`(recipient_key = ? OR user_id = ANY (ARRAY(
			SELECT id FROM users WHERE email_key = ? UNION ALL SELECT user_id FROM former_addresses WHERE email_key = ?)))`, report.To.Key)
	}
	sent := mails.where("queue = ANY (?)", []string{tasks.QueueMail, tasks.QueueBulkMail}).
		where("(state = 'done' OR state = 'running' AND NOT waiting OR id = ? AND attempts > 0)", report.Job).
		where("coalesce(data->>'sentTo', recipient_key, lower(data->>'email'), (SELECT email_key FROM users WHERE id = user_id)) = ?", report.To.Key)
	hasID := "$" + strconv.Itoa(len(sent.args)+1)
	found, err := one[struct {
		ID, App       uuid.UUID
		User, Subject *uuid.UUID
		Kind          tasks.Kind
	}](ctx, tx, sent.sql("id, app_id, user_id, subject_id, kind")+`
		ORDER BY coalesce(strpos(data->'receipt'->>'reply', nullif(`+hasID+`, '')), 0) > 0 DESC, finished_at DESC NULLS LAST LIMIT 1 FOR NO KEY UPDATE`,
		append(sent.planned(), storable(report.MessageID))...)
	return Job{UUID: found.ID, AppUUID: found.App, UserUUID: found.User, Subject: found.Subject, Kind: found.Kind}, err
}

package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gangway/gangway/internal/mail/reports"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

// story is what became of a mail or a webhook, in words for someone who does not know the machinery.
type story struct {
	Name     string
	Status   string
	Tone     string // good, bad, open or none
	Summary  string
	Moments  []moment
	CanRetry bool
}

type moment struct {
	At    store.Time
	Text  string
	Quote string // another server's words
}

var mailNames = map[tasks.Kind]string{
	tasks.ConfirmationMail:    "Confirmation",
	tasks.ResetMail:           "Password reset",
	tasks.PasswordChangedMail: "Notice of a new password",
	tasks.EmailChangeMail:     "Link to change the address",
	tasks.EmailChangedMail:    "Notice of a new address",
	tasks.ReminderMail:        "Reminder to confirm",
	tasks.InvitationMail:      "Invitation",
	tasks.ReferralMail:        "Recommendation by a user",
	tasks.RewardMail:          "Notice of a reward",
	tasks.HasAccountMail:      "Notice that they have an account",
	tasks.WaitlistMail:        "Receipt of the waitlist",
	tasks.AdmissionMail:       "Admission from the waitlist",
}

// reported is what a provider's report means. Of several, the last in this list counts, because they come in any order.
var reported = []struct {
	outcome               reports.Outcome
	status, tone, summary string
}{
	{reports.Delayed, "Delayed", "open", "Their mail server has put it off. Our provider keeps trying."},
	{reports.Delivered, "Delivered", "good", "Their mail server has accepted it. If they cannot see it, it is probably in their spam folder."},
	{reports.SoftBounce, "Bounced", "bad", "Their mail server has refused it this time, as it does for a full mailbox. A new mail may get through."},
	{reports.HardBounce, "Bounced", "bad", "Their mail server has refused the address for good. Check its spelling."},
	{reports.Complaint, "Marked as spam", "bad", "It arrived, and its reader reported it as spam."},
}

// shownErrors keeps the story of a job that has been failing for days short.
const shownErrors = 3

func storyOf(job store.AddressedJob) story {
	s := story{
		Name:     cmp.Or(mailNames[job.Kind], string(job.Event), string(job.Kind)),
		Moments:  []moment{{At: job.CreatedAt, Text: "Queued."}},
		CanRetry: job.State == store.JobFailed || job.State == store.JobPending && job.Attempts > 0,
	}
	if job.State != store.JobCancelled {
		for _, attempt := range job.Errors[max(len(job.Errors)-shownErrors, 0):] {
			s.Moments = append(s.Moments, moment{attempt.At, fmt.Sprintf("Try %d did not work:", attempt.Attempt), attempt.Error})
		}
	}
	s.Status, s.Tone, s.Summary = standing(job)
	if job.State == store.JobDone && job.FinishedAt != nil {
		taken := moment{At: *job.FinishedAt, Text: "Taken."}
		if job.Receipt != nil {
			taken.Text, taken.Quote = fmt.Sprintf("Taken by our %s server, %s:", job.Receipt.Server, job.Receipt.Address), job.Receipt.Reply
		}
		s.Moments = append(s.Moments, taken)
	}
	for _, meaning := range reported {
		for _, report := range job.MailReports() {
			if report.Outcome == string(meaning.outcome) {
				s.Status, s.Tone, s.Summary = meaning.status, meaning.tone, meaning.summary
				s.Moments = append(s.Moments, moment{report.At, meaning.status + ", says our provider.", report.Detail})
			}
		}
	}
	slices.SortStableFunc(s.Moments, func(a, b moment) int { return a.At.Compare(b.At.Time) })
	return s
}

func standing(job store.AddressedJob) (status, tone, summary string) {
	reason, peer := *cmp.Or(job.LastError, new("it was no longer needed")), "The receiver"
	if job.Kind.IsMail() {
		peer = "Our mail server"
	}
	switch {
	case job.State == store.JobDone && job.Kind.IsMail():
		return "Sent", "good", "Our mail server has taken it. If it has not arrived, have them look in their spam folder."
	case job.State == store.JobDone:
		return "Delivered", "good", ""
	case job.State == store.JobCancelled && strings.Contains(reason, "suppressed"):
		return "Not sent", "none", "It was not sent, because the address was suppressed at the time."
	case job.State == store.JobCancelled:
		return "Not sent", "none", "It was not sent: " + reason + "."
	case job.State == store.JobFailed && job.Kind.IsMail() && job.Attempts == 1:
		return "Failed", "bad", "Our mail server has refused the address. Check its spelling, and try again if it is right."
	case job.State == store.JobFailed && job.Kind.IsMail():
		return "Failed", "bad", fmt.Sprintf("It was given up after %d tries. The last one below says why.", job.Attempts)
	case job.State == store.JobFailed:
		return "Failed", "bad", "It is not tried again by itself."
	case job.State == store.JobRunning:
		return "Being sent", "open", "A worker is sending it now."
	case job.Attempts > 0 && job.NextAttemptAt != nil:
		return "Waiting", "open", peer + " has not taken it yet. The next try is at " + when(*job.NextAttemptAt) + "."
	}
	return "Waiting", "open", "It is in the queue. If it stays there for minutes, tell whoever runs the workers."
}

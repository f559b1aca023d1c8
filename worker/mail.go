package worker

import (
	"context"
	"errors"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/letter"
	"github.com/gangway/gangway/internal/mailer"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
)

// factFinder reads what one kind of mail has to say.
type factFinder func(context.Context, store.Job, *store.App) (letter.Facts, error)

func (w *Worker) mailing(find factFinder) handler {
	return handler{run: func(ctx context.Context, job store.Job) error {
		// The turn comes first, so that what the mail says is read just before it leaves.
		release, err := w.awaitTurn(ctx, job)
		if err != nil {
			return notNowError{err, time.Second}
		}
		defer release()
		message, err := w.compose(ctx, job, find)
		if err != nil {
			return err
		}
		// A process that was frozen wakes up here before it learns that its lease has run out.
		var claimErr error
		message.StillWanted = func() bool {
			if time.Since(job.Claimed) > w.options.Settings.Lease/2 {
				claimErr = w.renew(ctx, job)
			}
			return claimErr == nil
		}
		if err = w.mailer.Send(ctx, message); claimErr != nil {
			return claimErr
		}
		if failure, ok := errors.AsType[*mailer.Error](err); ok {
			metrics.SMTPErrors.WithLabelValues(string(failure.Class)).Inc()
			if failure.Class == mailer.ClassRecipient {
				return finalError{failure}
			}
		}
		if err == nil && job.Kind == tasks.ConfirmationMail {
			metrics.SignUpToMail.Observe((job.Age + time.Since(job.Claimed)).Seconds())
		}
		return err
	}}
}

func (w *Worker) compose(ctx context.Context, job store.Job, find factFinder) (mailer.Message, error) {
	ctx, cancel := context.WithTimeout(ctx, databasePatience)
	defer cancel()
	app, err := w.store.Apps.OfJob(ctx, job)
	if err != nil {
		return mailer.Message{}, err
	}
	facts, err := find(ctx, job, app)
	if err != nil {
		return mailer.Message{}, err
	}
	message := mailer.Message{ID: job.UUID}
	if message.To, err = account.ParseEmail(facts.To); err != nil {
		return mailer.Message{}, finalError{err}
	}
	if app.MailFrom != nil {
		if message.From, err = account.ParseSender(*app.MailFrom); err != nil {
			return mailer.Message{}, err
		}
	}
	message.Letter, err = w.options.Letters.Write(&app.Settings, facts)
	return message, err
}

// link points to the app's own page if it has one, else to the hosted page.
func (w *Worker) link(own *string, hosted, token string) string {
	if own != nil {
		return appconf.FillLink(*own, token)
	}
	return w.options.Mail.PublicURL + hosted + token
}

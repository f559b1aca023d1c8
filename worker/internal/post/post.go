// Package post is what all mail jobs share: waiting for a turn, writing the mail and sending it.
package post

import (
	"context"
	"errors"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/internal/mail/mailer"
	"github.com/gangway/gangway/internal/mail/reports"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/internal/tracing"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

// Options say how an Office sends.
type Options struct {
	Store    *store.Store
	Settings config.Mail
	Letters  *letter.Writer
	Senders  map[string]int // how many mails of each queue are sent at once
}

// Office sends a worker's mail.
type Office struct {
	options Options
	mailer  *mailer.Failover
	senders map[string]chan struct{} // a semaphore for each queue
}

// NewOffice returns an Office that connects on first use.
func NewOffice(options Options) *Office {
	o := &Office{options: options, mailer: mailer.NewFailover(options.Settings.Mailer), senders: make(map[string]chan struct{})}
	for queue, count := range options.Senders {
		o.senders[queue] = make(chan struct{}, count)
	}
	return o
}

// Close ends the connections to the mail servers.
func (o *Office) Close() {
	for _, route := range o.mailer.Routes {
		route.Close()
	}
}

// FactFinder reads what one mail has to say.
type FactFinder func(context.Context, store.Job, *store.App) (letter.Facts, error)

// Handler returns the handler of a kind of mail.
func (o *Office) Handler(find FactFinder) job.Handler {
	return job.Handler{Run: func(ctx context.Context, j job.Job) error {
		// The wait for a turn can be long, so the facts are read after it.
		release, err := o.awaitTurn(ctx, j)
		if err != nil {
			return job.NotNowError{Cause: err, Wait: time.Second}
		}
		defer release()
		message, err := o.compose(ctx, j.Job, find)
		if err != nil {
			return err
		}
		return o.send(ctx, j, message)
	}}
}

func (o *Office) compose(ctx context.Context, j store.Job, find FactFinder) (mailer.Message, error) {
	ctx, cancel := context.WithTimeout(ctx, job.DatabasePatience)
	defer cancel()
	app, err := o.options.Store.Apps.OfJob(ctx, j)
	if err != nil {
		return mailer.Message{}, err
	}
	facts, err := find(ctx, j, app)
	if err != nil {
		return mailer.Message{}, err
	}
	message := mailer.Message{ID: j.UUID}
	if message.To, err = account.ParseEmail(facts.To); err != nil {
		return mailer.Message{}, job.FinalError{Cause: err}
	}
	if app.MailFrom != nil {
		if message.From, err = account.ParseSender(*app.MailFrom); err != nil {
			return mailer.Message{}, err
		}
	}
	if err := o.respectRecipient(ctx, app, message.To, &facts); err != nil {
		return mailer.Message{}, err
	}
	if o.options.Settings.Reported {
		message.Headers = reports.Headers(j.UUID)
	}
	message.Letter, err = o.options.Letters.Write(&app.Settings, facts)
	return message, err
}

func (o *Office) send(ctx context.Context, j job.Job, message mailer.Message) error {
	var claimErr error
	message.StillWanted = func() bool {
		claimErr = j.CheckClaim(ctx)
		return claimErr == nil
	}
	ctx, span := tracing.Step(ctx, tracing.Client, "smtp send")
	receipt, err := o.mailer.Send(ctx, message)
	defer span.EndWith(err)
	if claimErr != nil {
		return claimErr
	} else if err == nil {
		span.Text("gangway.smtp.server", receipt.Role)
		j.KeepReceipt(message.To.Key, store.MailReceipt{Server: receipt.Role, Address: receipt.Address, Reply: receipt.Reply})
	}
	if failure, ok := errors.AsType[*mailer.Error](err); ok {
		span.Text("error.type", string(failure.Class))
		metrics.SMTPErrors.WithLabelValues(string(failure.Class)).Inc()
		if failure.Class == mailer.ClassRecipient {
			return job.FinalError{Cause: failure}
		}
	}
	return err
}

// Issuer returns the URL of an app's hosted pages.
func (o *Office) Issuer(app *store.App) string {
	return appconf.Issuer(o.options.Settings.PublicURL, app.UUID)
}

// Link returns the URL for a token: that of the app's own page if it has one, or else that of the hosted page.
func (o *Office) Link(ownPage *string, hostedPath, token string) string {
	return appconf.Link(ownPage, o.options.Settings.PublicURL+hostedPath, token)
}

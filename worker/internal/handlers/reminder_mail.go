package handlers

import (
	"context"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

func reminderMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, app *store.App) (letter.Facts, error) {
		facts, err := confirmationFacts(ctx, t, j, app)
		facts.Kind = letter.Reminder
		// The mail must not promise more time than the account has left.
		if app.UnconfirmedLifetime != nil && app.ReminderAfter != nil {
			facts.Lifetime = min(facts.Lifetime, max(*app.UnconfirmedLifetime-*app.ReminderAfter, 1).Duration())
		}
		return facts, err
	})
}

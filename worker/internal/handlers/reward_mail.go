package handlers

import (
	"context"
	"time"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

// rewardMail tells a referrer what they have earned. It does not say by whom, since anybody may have used their code.
func rewardMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, app *store.App) (letter.Facts, error) {
		referrer, err := t.Store.Users.AccountOfJob(ctx, j)
		if err != nil {
			return letter.Facts{}, err
		}
		if !referrer.Verified || referrer.Disabled {
			return letter.Facts{}, store.ObsoleteError("the referrer is unconfirmed or disabled")
		}
		reward, err := t.Store.Referrals.RewardOfJob(ctx, j)
		facts := letter.Facts{Kind: letter.Reward, To: referrer.Email, Locale: referrer.Locale, Points: reward.Points, Link: app.HomeURL()}
		if reward.AvailableAt != nil && reward.AvailableAt.After(time.Now()) {
			facts.HeldUntil = reward.AvailableAt.Time
		}
		return facts, err
	})
}

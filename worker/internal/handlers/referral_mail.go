package handlers

import (
	"context"

	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/worker/internal/job"
)

func referralMail(t Tools) job.Handler {
	return t.Post.Handler(func(ctx context.Context, j store.Job, app *store.App) (letter.Facts, error) {
		user, err := t.Store.Users.Get(ctx, app.UUID, *j.UserUUID)
		if err != nil {
			return letter.Facts{}, err
		}
		facts := letter.Facts{Kind: letter.Referral, To: j.Data.Email, Locale: j.Data.Locale, Referrer: user.Email, Code: user.ReferralCode}
		if user.Name != nil {
			facts.Referrer = *user.Name
		}
		if app.ReferralURL != nil || app.AppURL != nil { // the second shows that the app uses the hosted pages
			facts.Link = app.ReferralLink(t.Post.Issuer(app), user.ReferralCode)
		}
		return facts, nil
	})
}

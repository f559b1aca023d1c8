package console

import (
	"cmp"
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/appconf"
	"github.com/gangway/gangway/store"
)

// referral says why a referral has earned a user points, or none.
type referral struct {
	store.BookedReferral
	IsOwn               bool // the user is the one who was referred
	Label, Tone, Reason string
}

var rejections = map[string]string{
	"self_referral":     "Both addresses lead to the same mailbox.",
	"already_rewarded":  "The new user's mailbox has earned a reward before.",
	"cap_reached":       "The referrer had reached the most referrals that are rewarded.",
	"referrer_disabled": "The referrer's account was disabled at the time.",
	"referrer_erased":   "The referrer's account had been erased.",
	"user_erased":       "The new user was erased before it counted.",
}

func explainReferrals(app *store.App, user uuid.UUID, booked []store.BookedReferral) (explained []referral) {
	for _, b := range booked {
		r := referral{BookedReferral: b, IsOwn: b.UserUUID != nil && *b.UserUUID == user}
		r.Label, r.Tone, r.Reason = explainReferral(app, b)
		explained = append(explained, r)
	}
	return explained
}

func explainReferral(app *store.App, r store.BookedReferral) (label, tone, reason string) {
	needsReport := r.NeedsReport || app.ReferralQualifiesOn == appconf.QualifiesOnEvent
	switch {
	case r.Status == store.ReferralRejected:
		return "Rejected", "bad", cmp.Or(rejections[*r.Reason], *r.Reason)
	case r.Status == store.ReferralReversed:
		return "Taken back", "bad", "The app has reversed it: " + *cmp.Or(r.ReversalReason, new(""))
	case r.Status == store.ReferralPending && !r.IsConfirmed:
		return "Pending", "open", "The new user has not confirmed their address."
	case r.Status == store.ReferralPending && needsReport && r.ReportedAt == nil:
		return "Pending", "open", "The app has not yet reported that the new user has done what counts."
	case r.Status == store.ReferralPending:
		return "Pending", "open", "A worker is about to book it."
	case r.AvailableAt != nil && r.AvailableAt.After(time.Now()):
		return "Held", "open", "The points can be spent from " + when(*r.AvailableAt) + "."
	case r.Points == nil:
		return "Counted", "none", "It earns this person no points."
	}
	return "Earned", "good", ""
}

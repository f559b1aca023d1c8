package appconf

import (
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
)

// MostPoints bounds one entry of the ledger.
const MostPoints = 1_000_000_000

// When a referral earns its rewards.
const (
	QualifiesOnConfirmation = "confirmation"
	QualifiesOnEvent        = "event"
)

func (s *Settings) applyReferrals(in *fields.Reader, defaults Settings) {
	fields.Patch(in, "referralUrl", linkPattern(codeMark), &s.ReferralURL)
	setText(in, "referralQualifiesOn", account.OneOf(QualifiesOnConfirmation, QualifiesOnEvent), &s.ReferralQualifiesOn, defaults.ReferralQualifiesOn)
	setNumber(in, "referralReward", 0, MostPoints, &s.ReferralReward, defaults.ReferralReward)
	setNumber(in, "refereeReward", 0, MostPoints, &s.RefereeReward, defaults.RefereeReward)
	setNumber(in, "referralHoldSeconds", 0, 3650*day, &s.ReferralHold, defaults.ReferralHold)
	setOptional(in, "referralCap", 0, 1_000_000, &s.ReferralCap)
	setFlag(in, "referralRewardMail", &s.ReferralRewardMail, defaults.ReferralRewardMail)
}

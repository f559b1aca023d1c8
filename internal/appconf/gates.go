package appconf

import (
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
)

// Who may sign up.
const (
	SignUpOpen       = "open"
	SignUpInvitation = "invitation"
	SignUpWaitlist   = "waitlist"
)

const mostDomains = 1000

func (s *Settings) applyGates(in *fields.Reader, defaults Settings) {
	setText(in, "signUp", account.OneOf(SignUpOpen, SignUpInvitation, SignUpWaitlist), &s.SignUp, defaults.SignUp)
	fields.Patch(in, "admissionUrl", linkPattern(tokenMark), &s.AdmissionURL)
	if in.Has("allowedDomains") {
		s.AllowedDomains = fields.List(in, "allowedDomains", mostDomains, account.ParseDomain)
	}
	if in.Has("blockedDomains") {
		s.BlockedDomains = fields.List(in, "blockedDomains", mostDomains, account.ParseDomain)
	}
	setFlag(in, "blockDisposable", &s.BlockDisposable, defaults.BlockDisposable)
	setFlag(in, "checkBreaches", &s.CheckBreaches, defaults.CheckBreaches)
	setFlag(in, "hideAccounts", &s.HideAccounts, defaults.HideAccounts)
}

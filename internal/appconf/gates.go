package appconf

import (
	"bytes"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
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
	setDomains(in, "allowedDomains", &s.AllowedDomains)
	setDomains(in, "blockedDomains", &s.BlockedDomains)
	setFlag(in, "blockDisposable", &s.BlockDisposable, defaults.BlockDisposable)
	setFlag(in, "checkBreaches", &s.CheckBreaches, defaults.CheckBreaches)
	setFlag(in, "hideAccounts", &s.HideAccounts, defaults.HideAccounts)
}

func setDomains(in *fields.Reader, name string, target *[]string) {
	if !in.Has(name) {
		return
	}
	*target = fields.List(in, name, mostDomains, account.ParseDomain)
	// [""] comes of a script's unset variable, and must not open the gate.
	if len(*target) == 0 && bytes.ContainsRune(in.Raw(name), '"') && in.Err() == nil {
		in.Fail(name, problem.New("invalid", "The list holds only empty text. Send [] or null to clear it."))
	}
}

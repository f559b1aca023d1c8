// Package appconf holds an app's settings and the rules for changing them.
package appconf

import (
	"bytes"
	"cmp"
	"encoding/json"
	"time"

	"github.com/google/uuid"
)

// Seconds is a lifetime as the API spells it.
type Seconds int

// Duration converts s.
func (s Seconds) Duration() time.Duration { return time.Duration(s) * time.Second }

// Staleness is how long an API process may go on using settings that have changed.
const Staleness = time.Second

const (
	day                 Seconds = 24 * 60 * 60
	defaultRefreshGrace Seconds = 5
	// mostTokenTenants is as many as the routes of schema 2's release took. With the longest scope it makes
	// a token of about 46 KiB, which must fit the headers that internal/serve allows.
	mostTokenTenants = 425
)

// What the confirmation mail of a sign-up through the API holds.
const (
	ConfirmWithLink = "link"
	ConfirmWithCode = "code"
	ConfirmWithBoth = "both"
)

// Settings are stored as JSON under these names, so the names cannot change.
type Settings struct {
	Name         string   `json:"name"`
	Origins      []string `json:"origins"`
	RedirectURLs []string `json:"redirectUrls"`
	Issuer       string   `json:"issuer"`

	ConfirmURL     *string `json:"confirmUrl"`
	InvitationURL  *string `json:"invitationUrl"`
	ResetURL       *string `json:"resetUrl"`
	ReferralURL    *string `json:"referralUrl"`
	EmailChangeURL *string `json:"emailChangeUrl"`
	AppURL         *string `json:"appUrl"`

	MailFrom        *string `json:"mailFrom"`
	LogoURL         *string `json:"logoUrl"`
	Color           string  `json:"color"`
	DefaultLanguage string  `json:"defaultLanguage"`

	TermsURL       *string `json:"termsUrl"`
	TermsVersion   string  `json:"termsVersion"`
	PrivacyURL     *string `json:"privacyUrl"`
	PrivacyVersion string  `json:"privacyVersion"`

	MinPasswordLength int `json:"minPasswordLength"`
	ReferralReward    int `json:"referralReward"`

	ConfirmationLifetime Seconds `json:"confirmationLifetimeSeconds"`
	InvitationLifetime   Seconds `json:"invitationLifetimeSeconds"`
	ResetLifetime        Seconds `json:"resetLifetimeSeconds"`
	AccessTokenLifetime  Seconds `json:"accessTokenLifetimeSeconds"`
	RefreshTokenLifetime Seconds `json:"refreshTokenLifetimeSeconds"`

	// Go programs that create an app may leave these unset. They are then not stored, and get DefaultsOfStored.
	RequirePKCE         bool     `json:"requirePkce"`
	RefreshGraceSeconds *Seconds `json:"refreshGraceSeconds,omitempty"`
	MaxTokenTenants     int      `json:"maxTokenTenants,omitempty"`
	MaxCreatedTenants   int      `json:"maxCreatedTenants,omitempty"`
	ConfirmWith         string   `json:"confirmWith,omitempty"`

	SelfService         bool     `json:"selfService"`
	MembersSeeMembers   bool     `json:"membersSeeMembers"`
	ReminderAfter       *Seconds `json:"reminderAfterSeconds"`
	UnconfirmedLifetime *Seconds `json:"unconfirmedLifetimeSeconds"`

	RefereeReward       int     `json:"refereeReward"`
	ReferralQualifiesOn string  `json:"referralQualifiesOn,omitempty"`
	ReferralHold        Seconds `json:"referralHoldSeconds"`
	ReferralCap         *int    `json:"referralCap"`
	ReferralRewardMail  bool    `json:"referralRewardMail"`

	SignUp          string   `json:"signUp,omitempty"`
	AdmissionURL    *string  `json:"admissionUrl"`
	AllowedDomains  []string `json:"allowedDomains,omitzero"`
	BlockedDomains  []string `json:"blockedDomains,omitzero"`
	BlockDisposable bool     `json:"blockDisposable"`
	CheckBreaches   bool     `json:"checkBreaches"`
	HideAccounts    bool     `json:"hideAccounts"`
}

// ByName returns the JSON of each setting.
func (s *Settings) ByName() (byName map[string]json.RawMessage) {
	// Settings holds only strings, numbers and flags, so neither step can fail.
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s)
	_ = json.Unmarshal(encoded.Bytes(), &byName)
	return byName
}

// HomeURL returns AppURL, or "" if it is not set.
func (s *Settings) HomeURL() string { return *cmp.Or(s.AppURL, new("")) }

// RefreshGrace returns how long a used refresh token gets its successor again.
func (s *Settings) RefreshGrace() time.Duration {
	if s.RefreshGraceSeconds == nil {
		return defaultRefreshGrace.Duration()
	}
	return s.RefreshGraceSeconds.Duration()
}

// Defaults returns the settings of a new app.
func Defaults(app uuid.UUID) Settings {
	return Settings{
		Origins:              []string{},
		RedirectURLs:         []string{},
		Issuer:               "urn:gangway:app:" + app.String(),
		Color:                "#1d4ed8",
		DefaultLanguage:      "en",
		TermsVersion:         "1",
		PrivacyVersion:       "1",
		MinPasswordLength:    8,
		ReferralReward:       1,
		ConfirmationLifetime: day,
		InvitationLifetime:   7 * day,
		ResetLifetime:        60 * 60,
		AccessTokenLifetime:  15 * 60,
		RefreshTokenLifetime: 30 * day,
		RefreshGraceSeconds:  new(defaultRefreshGrace),
		MaxTokenTenants:      50, // about 5 KiB, which common proxies pass on
		ConfirmWith:          ConfirmWithLink,
		MaxCreatedTenants:    20,
		SelfService:          true,
		ReferralQualifiesOn:  QualifiesOnConfirmation,
		SignUp:               SignUpOpen,
		AllowedDomains:       []string{},
		BlockedDomains:       []string{},
	}
}

// DefaultsOfStored returns the settings that an app has if it was stored before they existed. They keep its answers as they were.
func DefaultsOfStored(app uuid.UUID) Settings {
	settings := Defaults(app)
	settings.MaxTokenTenants, settings.SelfService = mostTokenTenants, false
	return settings
}

// Package appconf holds an app's settings and the rules for changing them.
package appconf

import (
	"time"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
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
}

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
	}
}

// DefaultsOfStored returns the settings that an app has if it was stored before they existed. They keep its answers as they were.
func DefaultsOfStored(app uuid.UUID) Settings {
	settings := Defaults(app)
	settings.MaxTokenTenants, settings.SelfService = mostTokenTenants, false
	return settings
}

// Apply changes the settings that in names. Null or "" restores a default.
func (s *Settings) Apply(app uuid.UUID, in *fields.Reader) error {
	defaults := Defaults(app)
	if in.Has("name") || s.Name == "" {
		s.Name = fields.Required(in, "name", account.Line(100))
	}
	if in.Has("origins") {
		s.Origins = fields.List(in, "origins", 100, ParseOrigin)
	}
	if in.Has("redirectUrls") {
		s.RedirectURLs = fields.List(in, "redirectUrls", 100, parseRedirectURL)
	}
	fields.Patch(in, "confirmUrl", linkPattern(tokenMark), &s.ConfirmURL)
	fields.Patch(in, "invitationUrl", linkPattern(tokenMark), &s.InvitationURL)
	fields.Patch(in, "resetUrl", linkPattern(tokenMark), &s.ResetURL)
	fields.Patch(in, "emailChangeUrl", linkPattern(tokenMark), &s.EmailChangeURL)
	fields.Patch(in, "referralUrl", linkPattern(codeMark), &s.ReferralURL)
	fields.Patch(in, "appUrl", parseAppURL, &s.AppURL)
	fields.Patch(in, "mailFrom", parseSender, &s.MailFrom)
	fields.Patch(in, "logoUrl", account.WebURL, &s.LogoURL)
	fields.Patch(in, "termsUrl", account.WebURL, &s.TermsURL)
	fields.Patch(in, "privacyUrl", account.WebURL, &s.PrivacyURL)

	setText(in, "issuer", account.Line(200), &s.Issuer, defaults.Issuer)
	setText(in, "confirmWith", account.OneOf(ConfirmWithLink, ConfirmWithCode, ConfirmWithBoth), &s.ConfirmWith, defaults.ConfirmWith)
	setText(in, "color", parseColor, &s.Color, defaults.Color)
	setText(in, "defaultLanguage", account.ParseLocale, &s.DefaultLanguage, defaults.DefaultLanguage)
	setText(in, "termsVersion", account.Line(100), &s.TermsVersion, defaults.TermsVersion)
	setText(in, "privacyVersion", account.Line(100), &s.PrivacyVersion, defaults.PrivacyVersion)

	setNumber(in, "minPasswordLength", 6, 128, &s.MinPasswordLength, defaults.MinPasswordLength)
	setNumber(in, "referralReward", 0, 1_000_000_000, &s.ReferralReward, defaults.ReferralReward)
	setNumber(in, "confirmationLifetimeSeconds", 1, 30*day, &s.ConfirmationLifetime, defaults.ConfirmationLifetime)
	setNumber(in, "invitationLifetimeSeconds", 1, 365*day, &s.InvitationLifetime, defaults.InvitationLifetime)
	setNumber(in, "resetLifetimeSeconds", 1, day, &s.ResetLifetime, defaults.ResetLifetime)
	setNumber(in, "accessTokenLifetimeSeconds", 1, day, &s.AccessTokenLifetime, defaults.AccessTokenLifetime)
	setNumber(in, "refreshTokenLifetimeSeconds", 1, 365*day, &s.RefreshTokenLifetime, defaults.RefreshTokenLifetime)
	setNumber(in, "maxTokenTenants", 1, mostTokenTenants, &s.MaxTokenTenants, defaults.MaxTokenTenants)
	if in.Has("refreshGraceSeconds") {
		s.RefreshGraceSeconds = new(Seconds)
		setNumber(in, "refreshGraceSeconds", 0, 300, s.RefreshGraceSeconds, defaultRefreshGrace)
	}
	setNumber(in, "maxCreatedTenants", 1, 1000, &s.MaxCreatedTenants, defaults.MaxCreatedTenants)
	setDelay(in, "reminderAfterSeconds", &s.ReminderAfter)
	setDelay(in, "unconfirmedLifetimeSeconds", &s.UnconfirmedLifetime)

	setFlag(in, "requirePkce", &s.RequirePKCE, defaults.RequirePKCE)
	setFlag(in, "selfService", &s.SelfService, defaults.SelfService)
	setFlag(in, "membersSeeMembers", &s.MembersSeeMembers, defaults.MembersSeeMembers)
	return in.Err()
}

func setFlag(in *fields.Reader, name string, target *bool, fallback bool) {
	if value, ok := in.Bool(name); ok {
		*target = value
	} else if in.Has(name) {
		*target = fallback
	}
}

// setDelay sets the time before something that by default never happens.
func setDelay(in *fields.Reader, name string, target **Seconds) {
	if value, ok := in.Int(name, 1, int(3650*day)); ok {
		*target = new(Seconds(value))
	} else if in.Has(name) {
		*target = nil
	}
}

func setText(in *fields.Reader, name string, parse func(string) (string, error), target *string, fallback string) {
	if in.Has(name) {
		*target = fields.Or(in, name, parse, fallback)
	}
}

func setNumber[T ~int](in *fields.Reader, name string, low, high T, target *T, fallback T) {
	if value, ok := in.Int(name, int(low), int(high)); ok {
		*target = T(value)
	} else if in.Has(name) {
		*target = fallback
	}
}

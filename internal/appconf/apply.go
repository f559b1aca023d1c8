package appconf

import (
	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
)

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
	setOptional(in, "reminderAfterSeconds", 1, 3650*day, &s.ReminderAfter)
	setOptional(in, "unconfirmedLifetimeSeconds", 1, 3650*day, &s.UnconfirmedLifetime)

	setFlag(in, "requirePkce", &s.RequirePKCE, defaults.RequirePKCE)
	setFlag(in, "selfService", &s.SelfService, defaults.SelfService)
	setFlag(in, "membersSeeMembers", &s.MembersSeeMembers, defaults.MembersSeeMembers)

	s.applyReferrals(in, defaults)
	s.applyGates(in, defaults)
	return in.Err()
}

func setFlag(in *fields.Reader, name string, target *bool, fallback bool) {
	if value, ok := in.Bool(name); ok {
		*target = value
	} else if in.Has(name) {
		*target = fallback
	}
}

// setOptional sets a number that has no default.
func setOptional[T ~int](in *fields.Reader, name string, low, high T, target **T) {
	if value, ok := in.Int(name, int(low), int(high)); ok {
		*target = new(T(value))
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

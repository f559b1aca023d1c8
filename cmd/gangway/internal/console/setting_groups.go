package console

import (
	"github.com/gangway/gangway/internal/appconf"
)

// setting is how the form presents one. Its rules are in appconf.
type setting struct {
	Name, Label string
	Choices     []string
}

var settingGroups = []struct {
	name     string
	settings []setting
}{
	{"Name and look", []setting{
		{Name: "name", Label: "Name"},
		{Name: "color", Label: "Colour, such as #1d4ed8"},
		{Name: "logoUrl", Label: "Logo's URL"},
		{Name: "mailFrom", Label: "Sender, as Name <address>"},
		{Name: "defaultLanguage", Label: "Default language, such as en"},
		{Name: "appUrl", Label: "Where a finished page leads"},
	}},
	{"Who may join", []setting{
		{Name: "signUp", Label: "Sign-up", Choices: []string{appconf.SignUpOpen, appconf.SignUpInvitation, appconf.SignUpWaitlist}},
		{Name: "minPasswordLength", Label: "Shortest password"},
		{Name: "allowedDomains", Label: "Only these domains"},
		{Name: "blockedDomains", Label: "Not these domains"},
		{Name: "blockDisposable", Label: "Refuse disposable addresses"},
		{Name: "checkBreaches", Label: "Refuse breached passwords"},
		{Name: "hideAccounts", Label: "Hide who has an account"},
	}},
	{"Confirmation and links", []setting{
		{Name: "confirmWith", Label: "Confirm with", Choices: []string{appconf.ConfirmWithLink, appconf.ConfirmWithCode, appconf.ConfirmWithBoth}},
		{Name: "confirmationLifetimeSeconds", Label: "A confirmation lasts, in seconds"},
		{Name: "resetLifetimeSeconds", Label: "A reset link lasts, in seconds"},
		{Name: "invitationLifetimeSeconds", Label: "An invitation lasts, in seconds"},
		{Name: "reminderAfterSeconds", Label: "Remind the unconfirmed after, in seconds"},
		{Name: "unconfirmedLifetimeSeconds", Label: "Erase the unconfirmed after, in seconds"},
	}},
	{"Terms and privacy", []setting{
		{Name: "termsUrl", Label: "URL of the terms"},
		{Name: "termsVersion", Label: "Version of the terms"},
		{Name: "privacyUrl", Label: "URL of the privacy policy"},
		{Name: "privacyVersion", Label: "Version of the privacy policy"},
	}},
	{"Accounts and tenants", []setting{
		{Name: "selfService", Label: "Users may change their address and tenants"},
		{Name: "membersSeeMembers", Label: "Members see each other"},
		{Name: "maxCreatedTenants", Label: "Most tenants that a user may create"},
	}},
	{"Referrals", []setting{
		{Name: "referralReward", Label: "Points for the referrer"},
		{Name: "refereeReward", Label: "Points for the new user"},
		{Name: "referralQualifiesOn", Label: "A referral counts on", Choices: []string{appconf.QualifiesOnConfirmation, appconf.QualifiesOnEvent}},
		{Name: "referralHoldSeconds", Label: "Points are held for, in seconds"},
		{Name: "referralCap", Label: "Most rewarded referrals of one user"},
		{Name: "referralRewardMail", Label: "Mail the referrer about a reward"},
	}},
	{"Sign-in and tokens", []setting{
		{Name: "origins", Label: "Web origins"},
		{Name: "redirectUrls", Label: "Where a sign-in may lead"},
		{Name: "issuer", Label: "Issuer of tokens"},
		{Name: "accessTokenLifetimeSeconds", Label: "An access token lasts, in seconds"},
		{Name: "refreshTokenLifetimeSeconds", Label: "A refresh token lasts, in seconds"},
		{Name: "refreshGraceSeconds", Label: "A used refresh token works for, in seconds"},
		{Name: "maxTokenTenants", Label: "Most tenants in a token"},
		{Name: "requirePkce", Label: "Require PKCE"},
	}},
	{"Your own pages", []setting{
		{Name: "confirmUrl", Label: "Confirmation, with {token}"},
		{Name: "resetUrl", Label: "Reset, with {token}"},
		{Name: "invitationUrl", Label: "Invitation, with {token}"},
		{Name: "emailChangeUrl", Label: "New address, with {token}"},
		{Name: "admissionUrl", Label: "Admission, with {token}"},
		{Name: "referralUrl", Label: "Referral, with {code}"},
	}},
}

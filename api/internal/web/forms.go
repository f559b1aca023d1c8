package web

import (
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/store"
)

// ReadNewPassword reads a chosen password. JSON bodies and the pages' forms name its fields alike.
func ReadNewPassword(in *fields.Reader) onboarding.NewPassword {
	return onboarding.NewPassword{Password: in.String("password"), Confirmation: in.String("passwordConfirmation")}
}

// ReadConsents reads the answers to the app's documents.
func ReadConsents(in *fields.Reader) onboarding.Consents {
	return onboarding.Consents{
		Terms:         in.OptionalBool("acceptedTermsAndConditions"),
		DataPrivacy:   in.OptionalBool("acceptedDataPrivacy"),
		PrivacyPolicy: in.OptionalBool("acceptPrivacyPolicy"),
	}
}

// PatchProfile changes the fields that were sent.
func PatchProfile(in *fields.Reader, p *store.Profile) {
	shortLine := account.Line(200)
	fields.Patch(in, "name", shortLine, &p.Name)
	fields.Patch(in, "givenName", shortLine, &p.GivenName)
	fields.Patch(in, "familyName", shortLine, &p.FamilyName)
	fields.Patch(in, "middleName", shortLine, &p.MiddleName)
	fields.Patch(in, "nickname", shortLine, &p.Nickname)
	fields.Patch(in, "preferredUsername", shortLine, &p.PreferredUsername)
	fields.Patch(in, "profile", account.ParseLink, &p.ProfileURL)
	fields.Patch(in, "picture", account.ParseLink, &p.Picture)
	fields.Patch(in, "website", account.ParseLink, &p.Website)
	fields.Patch(in, "gender", shortLine, &p.Gender)
	fields.Patch(in, "birthdate", account.ParseBirthdate, &p.Birthdate)
	fields.Patch(in, "zoneinfo", account.ParseZone, &p.Zoneinfo)
	fields.Patch(in, "phoneNumber", account.ParsePhone, &p.PhoneNumber)
}

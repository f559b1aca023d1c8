package web

import (
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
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

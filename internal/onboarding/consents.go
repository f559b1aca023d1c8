package onboarding

import (
	"time"

	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

// Consents are the answers to the app's documents. An answer that was not given is nil.
type Consents struct {
	Terms, DataPrivacy *bool // both must be true
	PrivacyPolicy      *bool
}

// check adds a problem to the request for each required document that was not accepted.
// It returns the records to store, with the documents' present versions.
func (c Consents) check(req *Request) (records []store.Consent) {
	app, now := req.Settings(), store.Time{Time: time.Now()}
	for _, question := range []struct {
		field, document, version string
		answer                   *bool
		required                 bool
	}{
		{"acceptedTermsAndConditions", "termsAndConditions", app.TermsVersion, c.Terms, true},
		{"acceptedDataPrivacy", "dataPrivacy", app.PrivacyVersion, c.DataPrivacy, true},
		{"acceptPrivacyPolicy", "privacyPolicy", app.PrivacyVersion, c.PrivacyPolicy, false},
	} {
		accepted := question.answer != nil && *question.answer
		if question.required && !accepted {
			req.Problems.Add(question.field, problem.New("must_be_true", "This must be accepted: send true."))
		}
		if question.answer != nil {
			records = append(records, store.Consent{Document: question.document, Version: question.version, Accepted: accepted, At: now})
		}
	}
	return records
}

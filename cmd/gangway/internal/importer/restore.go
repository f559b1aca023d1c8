package importer

import (
	"cmp"
	"encoding/json"
	"regexp"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

var referralCode = regexp.MustCompile(`^ref_[0-9a-z]{12}$`)

// restore reads what only Gangway's own export has.
func (r *row) restore(user *store.Newcomer) {
	refuse := func(key string, err error) {
		cell, _ := r.Find(key)
		r.problems.Add(cell.Label(), err)
	}
	var err error
	if id := r.column("uuid"); id != "" {
		user.UUID, err = account.ParseID(id)
		refuse("uuid", err)
	}
	if code := r.column("referralcode"); referralCode.MatchString(code) {
		user.ReferralCode = code
	}
	if referrer := r.column("referrer"); referrer != "" {
		referrer, err = account.Line(200)(referrer)
		user.Referrer = &referrer
		refuse("referrer", err)
	}
	user.Addresses, err = parseAddresses(cmp.Or(r.column("addresses"), "[]"))
	refuse("addresses", err)
	user.Consents, err = parseConsents(cmp.Or(r.column("consents"), "[]"))
	refuse("consents", err)
}

func parseAddresses(text string) ([]store.Address, error) {
	var exported []store.Address
	in, err := asField("addresses", text)
	if err != nil || json.Unmarshal([]byte(text), &exported) != nil {
		return nil, problem.New("invalid", "This is not a list of postal addresses as an export has it.")
	}
	addresses := onboarding.ReadAddresses(in, exported)
	if len(addresses) == len(exported) {
		for i := range addresses {
			addresses[i].UpdatedAt = exported[i].UpdatedAt
		}
	}
	return addresses, in.Err()
}

func parseConsents(text string) (consents []store.Consent, err error) {
	invalid := problem.New("invalid", "This is not a list of consents as an export has it.")
	if json.Unmarshal([]byte(text), &consents) != nil {
		return nil, invalid
	}
	for _, consent := range consents {
		if _, err := account.Text(1000)(consent.Document + consent.Version); err != nil || consent.Document == "" || consent.At.IsZero() {
			return nil, invalid
		}
	}
	return consents, nil
}

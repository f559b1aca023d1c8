package importer

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/onboarding"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

var (
	names = []field{name, givenName, familyName, "middleName"}
	// A user is not refused for one of these.
	extras = []field{"nickname", username, picture, "profile", "website", "gender", "birthdate", "zoneinfo", "phoneNumber"}
)

// newcomer checks a row. Unless the row then has a reason to be skipped, or problems, the user is whole.
func (r *row) newcomer(hasher *password.Hasher) (user store.Newcomer) {
	in := r.in
	switch {
	case r.Fault != nil || r.skip != "":
	case read(r, isDeleted, in.parseFlag):
		r.skip = skipDeleted
	case read(r, isAnonymous, in.parseFlag):
		r.skip = skipAnonymous
	case records.IsNothing(r.text(email)):
		r.skip = skipNoAddress
	}
	if r.Fault != nil || r.skip != "" {
		return user
	}
	user = store.Newcomer{
		Email: read(r, email, parseEmail), Proven: r.proven(), Disabled: r.disabled(), Locale: read(r, language, parseLanguage),
		TenantName: read(r, tenantName, account.ParseTenantName), CreatedAt: r.createdAt(), Profile: r.profile(),
		Metadata: read(r, metadata, parseMetadata), PasswordHash: r.hash(hasher),
	}
	if id := read(r, externalID, r.in.parseID); id != "" {
		user.ExternalID = &id
	}
	if r.IsShort {
		r.warn("The row has fewer cells than the header. Its last columns are taken as empty.")
	}
	if r.MayBeCut {
		r.problems.Add("", problem.New("cut_off", "This last row is shorter than the others, so the file may have been cut off. If it is whole, end it with a line break."))
	}
	if in.source.name == ownFormat {
		r.restore(&user)
	}
	if isRaised(r.text(secondFactor)) {
		r.warn("A second factor cannot come along: the password alone will open the account.")
	}
	return user
}

func (r *row) proven() bool {
	if r.has(emailVerified) || r.in.saysVerified { // JSON may leave out what is false
		return read(r, emailVerified, r.in.parseFlag)
	}
	if !r.in.options.EmailVerified {
		r.warn("The source does not say whether the address was proven, so the user must confirm it. If it was, pass --email-verified.")
	}
	return r.in.options.EmailVerified
}

func (r *row) createdAt() time.Time {
	created := read(r, createdAt, r.in.parseMoment)
	if created.After(time.Now().AddDate(0, 0, 2)) {
		r.refuse(createdAt, problem.New("invalid", "%.40q lies in the future.", r.text(createdAt)))
	}
	return cmp.Or(created, time.Now())
}

func (r *row) profile() (profile store.Profile) {
	given := url.Values{}
	for _, f := range slices.Concat(names, extras) {
		repeatsAddress := f == username && r.in.source.name != ownFormat && strings.EqualFold(r.text(f), r.text(email))
		if r.text(f) != "" && !repeatsAddress {
			given.Set(string(f), strings.ReplaceAll(r.text(f), "\n", " ")) // a spreadsheet's cell may have several lines
		}
	}
	if day, err := r.in.calendar.Parse(given.Get("birthdate")); err == nil {
		given.Set("birthdate", day.Format(time.DateOnly))
	}
	if phone := given.Get("phoneNumber"); r.in.source.name == "supabase" && phone != "" { // it drops the plus
		given.Set("phoneNumber", "+"+strings.TrimPrefix(phone, "+"))
	}
	in := fields.FromValues(given)
	onboarding.PatchProfile(in, &profile)
	for _, found := range in.Problems() {
		if slices.Contains(names, field(found.Field)) {
			r.refuse(field(found.Field), found)
		} else {
			r.warn(fmt.Sprintf("The %s is left out. %s", found.Field, found.Detail))
		}
	}
	return profile
}

// dropHash lets the user in without their password.
func (r *row) dropHash(why string) {
	r.set(passwordHash, r.values[passwordHash].Key, "")
	r.warn("The password cannot come along. " + why)
}

// hashText returns the row's hash in a form that the hasher takes, or "".
func (r *row) hashText() string {
	text := r.text(passwordHash)
	if strings.HasPrefix(text, "!") || records.IsNothing(text) { // Django marks an unusable password so
		return ""
	} else if r.in.options.Pepper != "" && strings.HasPrefix(text, "$2") {
		return password.Peppered(text, r.in.options.Pepper)
	}
	return text
}

func (r *row) hash(hasher *password.Hasher) string {
	text, adopt := r.hashText(), hasher.Adopt
	if text == "" {
		return ""
	} else if r.in.source.name == ownFormat {
		adopt = hasher.Restore
	}
	stored, err := adopt(text)
	if unusable, is := errors.AsType[problem.Problem](err); is {
		r.dropHash(unusable.Detail)
	} else {
		r.refuse(passwordHash, err)
	}
	return stored
}

func parseMetadata(text string) (store.Metadata, error) {
	in, err := asField("metadata", text)
	if err != nil {
		return "", err
	}
	parsed := onboarding.ReadMetadata(in)
	return parsed, in.Err()
}

// asField offers a cell's JSON to one of the API's readers.
func asField(name, text string) (*fields.Reader, error) {
	if !gjson.Valid(text) {
		return nil, problem.New("invalid_json", "This is not valid JSON.")
	}
	return fields.FromJSON(fmt.Appendf(nil, "{%q:%s}", name, text))
}

// Package importer brings users and invitations in from files, and writes users out.
//
// Every source is read as one plain table. columns.go says which columns give its fields, a source's
// adapter in sources.go fills in what that leaves out, and newcomer.go checks the result.
package importer

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
)

// field is a column of the plain table, under the name that --map takes.
type field string

const (
	email         field = "email"
	emailVerified field = "emailVerified"
	externalID    field = "externalId"
	passwordHash  field = "passwordHash"
	name          field = "name"
	givenName     field = "givenName"
	familyName    field = "familyName"
	username      field = "preferredUsername"
	picture       field = "picture"
	language      field = "language"
	createdAt     field = "createdAt"
	isDisabled    field = "isDisabled"
	isActive      field = "isActive"
	status        field = "status"
	bannedUntil   field = "bannedUntil" // a ban by itself
	banExpires    field = "banExpires"  // the end of isDisabled
	isDeleted     field = "isDeleted"
	isAnonymous   field = "isAnonymous"
	secondFactor  field = "secondFactor"
	tenantName    field = "tenantName"
	metadata      field = "metadata"
	role          field = "role"
)

// spellings are the keys of the columns that give a field, with the best first.
type spellings map[field]string

const (
	emailSpellings = "email emailaddress primaryemailaddress primaryemail useremail workemail contactemail emailid mail mailaddress " +
		"emailadresse mailadresse adresseemail courriel correo correoelectrónico correoelectronico"
	languageSpellings = "language locale preferredlanguage lang sprache langue idioma"
)

var invitationColumns = spellings{email: emailSpellings, role: "role rolle rôle rol", language: languageSpellings}

var userColumns = spellings{
	email:         emailSpellings,
	emailVerified: "emailverified emailconfirmed isemailverified isemailconfirmed emailverifiedat emailconfirmedat verified isverified confirmed isconfirmed verifiedat confirmedat",
	externalID:    "externalid localid id userid uid pk uuid _id",
	passwordHash:  "passwordhash encryptedpassword passworddigest hashedpassword password hash",
	language:      languageSpellings,
	createdAt:     "createdat datejoined createdtimestamp created createdon createddate datecreated creationtime creationdate signupdate signedup registeredat registered joinedat joined",
	isDisabled:    "isdisabled disabled isblocked blocked isbanned banned issuspended suspended deactivated disabledat bannedat blockedat suspendedat deactivatedat",
	isActive:      "isactive active isenabled enabled",
	status:        "status accountstatus",
	bannedUntil:   "banneduntil lockoutend lockoutenddateutc",
	banExpires:    "banexpires",
	isDeleted:     "deletedat isdeleted deleted",
	isAnonymous:   "isanonymous",
	secondFactor:  "twofactorenabled totpsecret totp twofactorsecret otprequiredforlogin mfafactors multifactor mfainfo",
	tenantName:    "tenantname",
	metadata:      "metadata",

	name:          "name fullname displayname",
	givenName:     "givenname firstname forename vorname prénom",
	familyName:    "familyname lastname surname nachname",
	"middleName":  "middlename",
	"nickname":    "nickname",
	username:      "preferredusername username",
	picture:       "picture photourl avatarurl imageurl image",
	"profile":     "",
	"website":     "website",
	"gender":      "gender",
	"birthdate":   "birthdate dateofbirth",
	"zoneinfo":    "zoneinfo timezone",
	"phoneNumber": "phonenumber primaryphonenumber phone",
}

// choice says which field a column gives. Of several columns for a field, that with the lowest rank is taken.
type choice struct {
	field field
	rank  int
}

const chosenByFlag = -1

// layout holds the choices by a column's key, or by its number if --map names that.
type layout map[string][]choice

// newLayout lets each FIELD=COLUMN of mapped overrule the spellings. An empty COLUMN leaves the field out.
func newLayout(known spellings, mapped []string) (layout, error) {
	l := layout{}
	for f, keys := range known {
		for rank, key := range strings.Fields(keys) {
			l[key] = []choice{{f, rank}}
		}
	}
	fields := slices.Sorted(maps.Keys(known))
	for _, pair := range mapped {
		wanted, column, found := strings.Cut(pair, "=")
		i := slices.IndexFunc(fields, func(f field) bool {
			return records.Key(string(f)) == records.Key(wanted) || slices.Contains(strings.Fields(known[f]), records.Key(wanted))
		})
		if !found || i < 0 {
			return nil, fmt.Errorf("--map %q: use FIELD=COLUMN with one of the fields %s", pair, strings.Trim(fmt.Sprint(fields), "[]"))
		}
		// The column gives up its usual meaning, unless that is the address.
		key := records.Key(column)
		l[key] = append(slices.DeleteFunc(l[key], func(c choice) bool { return c.rank != chosenByFlag && c.field != email }), choice{fields[i], chosenByFlag})
	}
	return l, nil
}

// choicesFor returns what a column gives.
func (l layout) choicesFor(column records.Column) []choice {
	byNumber := l[strconv.Itoa(column.Number)]
	if column.Key == "" {
		return byNumber
	}
	return slices.Concat(byNumber, l[column.Key])
}

// leavesOut reports whether --map names no column for the field.
func (l layout) leavesOut(f field) bool { return slices.Contains(l[""], choice{f, chosenByFlag}) }

// weigh finds a table's header by its column of addresses. Better Auth's table of passwords has none.
func (l layout) weigh(key string) int {
	_, isNumber := strconv.Atoi(key)
	switch {
	case key == "" || isNumber == nil:
		return 0
	case key == "providerid" || slices.ContainsFunc(l[key], func(c choice) bool { return c.field == email }):
		return records.HeaderWeight
	}
	return len(l[key])
}

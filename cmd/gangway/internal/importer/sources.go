package importer

import (
	"slices"
	"strings"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
)

// source is a system whose exports can be read.
type source struct {
	name    string
	fits    func(sample) bool
	ignores []string   // the keys of columns that mean something else here than in a plain table
	adapt   func(*row) // may be nil
	// hashesApart says how to get the hashes, if the list of users has none.
	hashesApart string
}

const (
	ownFormat      = "gangway"
	auth0Format    = "auth0"
	firebaseFormat = "firebase"
	tableFormat    = "table"
)

// sources are tried in this order.
var sources = []source{
	{name: ownFormat, fits: func(s sample) bool { return s.has("referralcode") && s.has("appuuid") }, ignores: []string{"uuid"}, adapt: adaptOwn, hashesApart: "export with --hashes"},
	{name: "clerk", fits: hasAny("primaryemailaddress", "passwordhasher"), adapt: adaptClerk},
	{name: firebaseFormat, fits: fitsFirebase, ignores: []string{"metadata"}, adapt: adaptFirebase},
	{name: "keycloak", fits: fitsKeycloak, adapt: adaptKeycloak},
	// confirmed_at is also set when only the phone is confirmed.
	{name: "supabase", fits: fitsSupabase, ignores: []string{"confirmedat"}, adapt: adaptSupabase},
	{name: auth0Format, fits: fitsAuth0, adapt: adaptAuth0, hashesApart: "also name the file of hashes from Auth0's support"},
	{name: "django", fits: fitsDjango, adapt: adaptDjango},
	{name: "aspnet", fits: hasAny("normalizedemail", "securitystamp", "lockoutend")},
	{name: "laravel", fits: hasAny("emailverifiedat", "remembertoken")},
	{name: "devise", fits: hasAny("encryptedpassword")},
	{name: "better-auth", fits: fitsBetterAuth, adapt: adaptBetterAuth, hashesApart: "also name the file of Better Auth's table account"},
	{name: tableFormat, fits: func(sample) bool { return true }},
}

// Formats returns the sources' names.
func Formats() (names []string) {
	for _, s := range sources {
		names = append(names, s.name)
	}
	return names
}

// sample holds a text for each key in a file's first records, which is empty only if all of them are.
type sample map[string]string

func (s sample) has(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool {
		_, found := s[key]
		return found
	})
}

func hasAny(keys ...string) func(sample) bool { return func(s sample) bool { return s.has(keys...) } }

// clean takes from a table's cells what was only put there for a spreadsheet's or a database's sake.
func (s source) clean(cells []records.Cell) {
	allGuarded := s.name == auth0Format && slices.ContainsFunc(cells, func(c records.Cell) bool {
		return (c.Key == "email" || c.Key == "userid") && strings.HasPrefix(c.Text, "'")
	})
	for i, cell := range cells {
		switch {
		case allGuarded:
			cells[i].Text = strings.TrimPrefix(cell.Text, "'")
		case records.IsNull(cell.Text) && s.name != ownFormat:
			cells[i].Text = ""
		default:
			cells[i].Text = records.Unguard(cell.Text)
		}
	}
}

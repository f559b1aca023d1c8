package importer

import (
	"cmp"
	"errors"
	"regexp"
	"strings"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/problem"
)

// firebaseColumns names those of its CSV, which has no header. Those between are about social accounts.
var firebaseColumns = map[int]string{
	1: "localId", 2: "email", 3: "emailVerified", 4: "passwordHash", 5: "salt", 6: "displayName", 7: "photoUrl",
	24: "createdAt", 25: "lastSignedInAt", 26: "phoneNumber", 27: "disabled", 28: "customAttributes",
}

// redacted is what a caller without the right to read hashes gets.
const redacted = "UkVEQUNURUQ="

func fitsFirebase(s sample) bool {
	return s.has("localid") || s.has("uid") && s.has("passwordsalt", "providerdata")
}

// isFirebaseCSV takes the first row of a table without a header. Old exports end before the times.
func isFirebaseCSV(first records.Record) bool {
	if len(first.Cells) < 23 {
		return false
	}
	_, err := records.ParseBool(first.Cells[2].Text)
	return err == nil && !strings.Contains(first.Cells[0].Text, "@")
}

func nameFirebaseColumns(cells []records.Cell) {
	for i := range cells {
		cells[i].Name = firebaseColumns[cells[i].Number]
		cells[i].Key = records.Key(cells[i].Name)
	}
}

// adaptFirebase reads what its command line exports, and the users that its Admin SDK lists.
func adaptFirebase(r *row) {
	r.fill(emailVerified, "emailverified", "false")
	r.fill(createdAt, "metadata", r.json("metadata").Get("creationTime").Str)
	if last, _ := r.Find("lastsignedinat"); !r.in.file.IsJSON && last.Text != "" && r.text(createdAt) == "" {
		r.refuse(createdAt, problem.New("invalid", "The cells have shifted, because Firebase does not escape quotes in CSV. Export as JSON."))
	}
	switch key, salt := r.text(passwordHash), cmp.Or(r.column("salt"), r.column("passwordsalt")); {
	case key == redacted:
		r.dropHash("Firebase has redacted the hash. Export with an account that may read the project's hash parameters.")
	case key == "":
	case r.in.options.Firebase == nil:
		r.in.lacksFirebaseProject = true
	default:
		r.set(passwordHash, "passwordhash", r.in.options.Firebase.Hash(salt, key))
	}
}

// ParseFirebaseProject reads the hash parameters as Firebase's console shows them, or as JSON.
func ParseFirebaseProject(text string) (*password.FirebaseProject, error) {
	find := func(name, value string) string {
		found := regexp.MustCompile(`(?i)` + name + `["']?\s*[:=][ \t]*["']?(` + value + `)`).FindStringSubmatch(text)
		if found == nil {
			return ""
		}
		return found[1]
	}
	const base64 = `[\w+/-]+=*`
	project := password.FirebaseProject{
		SignerKey: find(`signer_?key`, base64), SaltSeparator: find(`salt_?separator`, base64), Rounds: find(`rounds`, `\d+`), MemoryCost: find(`mem(?:ory)?_?cost`, `\d+`),
	}
	if project.SignerKey == "" || project.SaltSeparator == "" || project.Rounds == "" || project.MemoryCost == "" {
		return nil, errors.New("it must hold base64_signer_key, base64_salt_separator, rounds and mem_cost, as Firebase's console shows them")
	}
	return &project, nil
}

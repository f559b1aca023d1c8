package records

import (
	"slices"
	"strings"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

// Spreadsheets write TRUE and FALSE in their own language.
var (
	yes     = strings.Fields("true t 1 1.0 -1 yes y on x ✓ ✔ wahr ja vrai oui verdadero sí si verdadeiro sim vero waar")
	no      = strings.Fields("false f 0 0.0 no n off falsch nein faux non falso não onwaar nee")
	nothing = []string{"", "null", `\n`, "none", "nil", "n/a", "na", "nan", "nat", "-", "–", "—", "undefined", "0000-00-00", "0000-00-00 00:00:00"}
)

// IsNothing reports whether a flag or a date says that there is none.
func IsNothing(text string) bool {
	return slices.Contains(nothing, strings.ToLower(account.Trim(text)))
}

// IsNull reports whether any kind of cell holds a database's word for an empty one.
func IsNull(text string) bool { return text == "NULL" || text == `\N` }

// ParseBool takes nothing for false. Like Calendar.Parse it does not quote what it cannot read, which may be a password in the wrong cell.
func ParseBool(text string) (bool, error) {
	word := strings.ToLower(account.Trim(text))
	if !slices.Contains(yes, word) && !slices.Contains(no, word) && !IsNothing(word) {
		return false, problem.New("invalid", "This is neither true nor false. Use true, t, 1 or yes, or their opposite.")
	}
	return slices.Contains(yes, word), nil
}

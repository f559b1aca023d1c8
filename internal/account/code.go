package account

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/gangway/gangway/internal/problem"
)

var sixDigits = regexp.MustCompile(`^\d{6}$`)

// ParseCode reads a confirmation code as people type and paste it: with spaces or a dash, or in full-width digits.
func ParseCode(s string) (string, error) {
	code := strings.Map(func(r rune) rune {
		if isBlank(r) || unicode.Is(unicode.Dash, r) {
			return -1
		}
		return r
	}, norm.NFKC.String(s))
	if !sixDigits.MatchString(code) {
		return "", problem.New("not_a_code", "A code has six digits.")
	}
	return code, nil
}

package account

import (
	"strings"
	"unicode"

	"github.com/nyaruka/phonenumbers"
	"golang.org/x/text/unicode/norm"

	"github.com/gangway/gangway/internal/problem"
)

// ParsePhone returns an international number in E.164. It judges by length
// only, because the lists of assigned ranges go out of date.
func ParsePhone(s string) (string, error) {
	invalid := problem.New("invalid", "Use a whole phone number without letters or an extension, such as +49 30 901820.")
	var dialled strings.Builder
	for _, r := range strings.TrimPrefix(strings.ToLower(norm.NFKC.String(Trim(s))), "tel:") {
		switch {
		case unicode.IsDigit(r):
			dialled.WriteRune(asciiDigit(r))
		case r == '+' && dialled.Len() == 0:
			dialled.WriteRune(r)
		case isBlank(r), unicode.Is(unicode.Pd, r), strings.ContainsRune("()[]./·−ー", r):
		default:
			return "", invalid
		}
	}
	digits, plus := strings.CutPrefix(dialled.String(), "+")
	digits, zeros := strings.CutPrefix(digits, "00")
	if !plus && !zeros {
		return "", problem.New("country_missing", "Start with the country code, such as +49 or 0049.")
	}
	number, err := phonenumbers.Parse("+"+digits, "")
	if err != nil || phonenumbers.IsPossibleNumberWithReason(number) != phonenumbers.IS_POSSIBLE {
		return "", invalid
	}
	e164 := phonenumbers.Format(number, phonenumbers.E164)
	if len(e164) > len("+")+15 {
		return "", invalid
	}
	return e164, nil
}

// asciiDigit relies on Unicode laying out every script's digits in runs of ten from zero.
func asciiDigit(r rune) rune {
	start := r
	for unicode.IsDigit(start - 1) {
		start--
	}
	return '0' + (r-start)%10
}

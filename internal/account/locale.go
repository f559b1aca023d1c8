package account

import (
	"strings"

	"golang.org/x/text/language"

	"github.com/gangway/gangway/internal/problem"
)

// ParseLocale returns the canonical form of a BCP 47 tag. It also takes POSIX
// names (de_AT.UTF-8) and the first entry of an Accept-Language list.
func ParseLocale(s string) (string, error) {
	if end := strings.IndexAny(s, ".@,;"); end >= 0 {
		s = s[:end]
	}
	s = strings.ReplaceAll(Trim(s), "_", "-")
	if len(s) <= 64 {
		tag, err := language.Parse(s)
		if base, _, _ := tag.Raw(); err == nil && base.String() != "und" {
			return tag.String(), nil
		}
	}
	return "", problem.New("invalid", "Use a language tag such as en, de-AT or pt-BR.")
}

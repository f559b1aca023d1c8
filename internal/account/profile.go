package account

import (
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // zone names must not depend on the host

	"golang.org/x/text/language"

	"github.com/gangway/gangway/internal/problem"
)

// ParseLink is WebURL for people, who leave out the https://.
func ParseLink(s string) (string, error) {
	if s = Trim(s); !strings.Contains(s, ":") && strings.Contains(s, ".") {
		s = "https://" + s
	}
	return WebURL(s)
}

// ParseBirthdate takes OpenID Connect's forms, a date or a year, and the
// timestamp that JavaScript makes of a date.
func ParseBirthdate(s string) (string, error) {
	s = Trim(s)
	for _, layout := range []string{time.DateOnly, "2006", "2006-01-02T00:00:00.000Z"} {
		if _, err := time.Parse(layout, s); err == nil {
			date, _, _ := strings.Cut(s, "T")
			return date, nil
		}
	}
	return "", problem.New("invalid", "Use a date such as 1990-01-31, or a year.")
}

// zoneName keeps out the other files that a host has among its zones, such as "localtime".
var zoneName = regexp.MustCompile(`^[A-Z][\w+-]*(/[A-Z][\w+-]*)*$`)

// ParseZone accepts an IANA time zone name.
func ParseZone(s string) (string, error) {
	s = Trim(s)
	if _, err := time.LoadLocation(s); err != nil || s == "Local" || !zoneName.MatchString(s) {
		return "", problem.New("invalid", "Use a time zone name such as Europe/Berlin.")
	}
	return s, nil
}

// ParseCountry returns a two-letter ISO 3166 code.
func ParseCountry(s string) (string, error) {
	region, err := language.ParseRegion(Trim(s))
	if err != nil || !region.IsCountry() {
		return "", problem.New("invalid", "Use a country code such as DE.")
	}
	return region.Canonicalize().String(), nil
}

// ParseTenantName accepts what a tenant may be called.
func ParseTenantName(s string) (string, error) { return Text(200)(s) }

package account

import (
	"errors"
	"strings"

	"golang.org/x/net/idna"

	"github.com/gangway/gangway/internal/problem"
)

// domains leaves hyphens to ASCIIDomain. IDNA's own check refuses names such as ab--cd, which exist in DNS.
var domains = idna.New(idna.MapForLookup(), idna.CheckHyphens(false), idna.Transitional(false), idna.BidiRule(), idna.VerifyDNSLength(true))

// ASCIIDomain returns a domain as DNS spells it: in lower case, and in punycode where it is beyond ASCII.
func ASCIIDomain(domain string) (string, error) {
	readable, err := domains.ToUnicode(domain)
	if err != nil {
		return "", err
	}
	for label := range strings.SplitSeq(readable, ".") {
		if strings.Trim(label, "-") != label {
			return "", errors.New("a part of the domain starts or ends with a hyphen")
		}
	}
	return domains.ToASCII(domain)
}

// ParseDomain reads a domain that stands for itself and its subdomains, also if it is written as @example.com or *.example.com.
func ParseDomain(s string) (string, error) {
	ascii, err := ASCIIDomain(strings.TrimRight(strings.TrimLeft(Trim(s), "@*."), "."))
	if err != nil {
		return "", problem.New("invalid", "Use one domain, such as example.com. It includes its subdomains.")
	}
	return strings.TrimRight(ascii, "."), nil // the dots of other scripts have become plain ones only now
}

// IsAt reports whether listed holds for the address's domain, in ASCII, or for a domain above it.
func (e Email) IsAt(listed func(domain string) bool) bool {
	for _, domain, more := strings.Cut(e.Key, "@"); more; _, domain, more = strings.Cut(domain, ".") {
		if listed(domain) {
			return true
		}
	}
	return false
}

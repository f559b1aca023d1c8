package account

import (
	"errors"
	"strings"

	"golang.org/x/net/idna"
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

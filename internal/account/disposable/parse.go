package disposable

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/config/textfile"
)

// parse reads a domain from each line, or a JSON array of domains, and returns them sorted.
// Public lists hold a few bad entries, which it skips. It refuses a text with many, such as an error page.
func parse(content []byte) ([]string, error) {
	text, err := textfile.Decode(content)
	if err != nil {
		return nil, err
	}
	entries := strings.FieldsFuncSeq(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if strings.HasPrefix(strings.TrimSpace(string(text[:min(len(text), 100)])), "[") {
		var array []string
		if err := json.Unmarshal(text, &array); err != nil {
			return nil, fmt.Errorf("it is no JSON array of domains: %w", err)
		}
		entries = slices.Values(array)
	}
	var domains []string
	var firstBad string
	bad := 0
	for entry := range entries {
		entry, _, _ = strings.Cut(entry, "#")
		if entry = account.Trim(entry); entry == "" {
			continue
		}
		// A stray word such as "com" would otherwise block a whole top-level domain.
		if domain, err := account.ParseDomain(entry); err == nil && strings.Contains(domain, ".") {
			domains = append(domains, domain)
		} else if bad++; bad == 1 {
			firstBad = entry
		}
	}
	switch {
	case bad > len(domains):
		return nil, fmt.Errorf("most of its lines are no domain, such as %.60q", firstBad)
	case len(domains) == 0:
		return nil, errors.New("it holds no domain")
	}
	slices.Sort(domains)
	return slices.Compact(domains), nil
}

package account

import (
	"crypto/rand"
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/problem"
)

// NewID returns a time-ordered id, so that id order is creation order.
func NewID() uuid.UUID { return uuid.Must(uuid.NewV7()) }

// ParseID takes a UUID in any letter case, with or without a Userdocks prefix.
func ParseID(s string) (uuid.UUID, error) {
	s = strings.ToLower(Trim(s))
	if prefix, rest, found := strings.Cut(s, "_"); found {
		switch prefix {
		case "app", "tenant", "user", "tag", "addr":
			s = rest
		}
	}
	// uuid.Parse accepts any two characters where braces may stand, so Validate comes first.
	if uuid.Validate(s) != nil {
		return uuid.Nil, problem.New("invalid", "Use a UUID such as 11111111-1111-1111-1111-111111111111.")
	}
	return uuid.Parse(s)
}

// NewReferralCode returns "ref_" and 12 characters, without 0, 1, i, l and o.
func NewReferralCode() string {
	const alphabet = "23456789abcdefghjkmnpqrstuvwxyz"
	code := make([]byte, 12)
	_, _ = rand.Read(code) // never fails
	for i, b := range code {
		code[i] = alphabet[int(b)%len(alphabet)]
	}
	return "ref_" + string(code)
}

// ReferralCode returns text as a stored code would spell it.
func ReferralCode(text string) string { return strings.ToLower(Trim(text)) }

package token

import (
	"crypto/sha256"
	"encoding/base64"
	"regexp"
)

var challengeForm = regexp.MustCompile(`^[\w-]{43}$`)

// IsChallenge reports whether s can be a PKCE challenge of the method S256.
func IsChallenge(s string) bool { return challengeForm.MatchString(s) }

// Challenge returns the PKCE challenge of a verifier, or "" for none.
func Challenge(verifier string) string {
	if verifier == "" {
		return ""
	}
	sum := sha256.Sum256([]byte(verifier))
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

package password

import (
	"encoding/base64"
	"fmt"
)

// Some systems keep a hash in several parts. These functions join them into one text for Adopt, which checks it.
// Their salts and keys are in base64.

// PBKDF2 takes the digest sha1, sha256 or sha512.
func PBKDF2(digest string, iterations int64, salt, key string) string {
	return fmt.Sprintf("$pbkdf2-%s$i=%d$%s$%s", digest, iterations, salt, key)
}

// Argon2 is for version 1.3, and takes the variant i or id.
func Argon2(variant string, memoryKiB, passes, lanes int64, salt, key string) string {
	return fmt.Sprintf("$argon2%s$v=19$m=%d,t=%d,p=%d$%s$%s", variant, memoryKiB, passes, lanes, salt, key)
}

// Scrypt takes N itself, not its logarithm.
func Scrypt(n, r, p int64, salt, key string) string {
	return fmt.Sprintf("$scrypt$ln=%d,r=%d,p=%d$%s$%s", log2(int(n)), r, p, salt, key)
}

// Peppered is for a bcrypt hash of the password followed by the pepper, as Devise makes it.
func Peppered(bcryptHash, pepper string) string {
	return pepperPrefix + base64.RawStdEncoding.EncodeToString([]byte(pepper[:min(len(pepper), bcryptReads)])) + bcryptHash
}

// FirebaseProject holds the hash parameters from Firebase's console.
type FirebaseProject struct {
	SignerKey, SaltSeparator string
	Rounds, MemoryCost       string
}

// Hash joins them with a user's salt and key.
func (p FirebaseProject) Hash(salt, key string) string {
	return fmt.Sprintf("%sv=1,n=%s,r=%s,p=1,ss=%s,sk=%s$%s$%s", firebasePrefix, p.MemoryCost, p.Rounds, p.SaltSeparator, p.SignerKey, salt, key)
}

// Package secret makes tokens, and derives keys from GANGWAY_SECRET.
package secret

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"
)

// ErrWrongSecret means that stored data was sealed under a secret that we do not have.
var ErrWrongSecret = errors.New("GANGWAY_SECRET is not the secret that this database was set up with: " +
	"restore it, or put the old one in GANGWAY_SECRET_PREVIOUS and run `gangway secret reseal`")

// Random returns 32 random bytes.
func Random() []byte {
	random := make([]byte, 32)
	_, _ = rand.Read(random) // never fails
	return random
}

// NewToken returns a random token that starts with prefix.
func NewToken(prefix string) string { return prefix + hex.EncodeToString(Random()) }

// Digest is how tokens and API keys are stored. They are random, so a fast hash will do.
func Digest(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}

// MAC returns a keyed hash of the parts.
func MAC(key []byte, parts ...string) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(strings.Join(parts, "\x00")))
	return mac.Sum(nil)
}

// Keyring holds the keys of the current secret, and opens what the previous one sealed.
type Keyring struct {
	linkKey []byte
	ciphers []cipher.AEAD // the current one first
}

// NewKeyring derives the keys. previous may be empty.
func NewKeyring(current, previous string) (*Keyring, error) {
	linkKey, err := deriveKey(current, "links")
	if err != nil {
		return nil, err
	}
	keyring := &Keyring{linkKey: linkKey}
	for _, secret := range []string{current, previous} {
		if secret == "" {
			continue
		}
		aead, err := newCipher(secret)
		if err != nil {
			return nil, err
		}
		keyring.ciphers = append(keyring.ciphers, aead)
	}
	return keyring, nil
}

func deriveKey(secret, purpose string) ([]byte, error) {
	return hkdf.Key(sha256.New, []byte(secret), nil, "gangway "+purpose, 32)
}

func newCipher(secret string) (cipher.AEAD, error) {
	key, err := deriveKey(secret, "sealing")
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}

// LinkToken returns the token for the link in a job's mail. It is derived from the job's
// id, so a mail that is sent again holds the same link, although no token is stored.
func (k *Keyring) LinkToken(job uuid.UUID) string {
	return hex.EncodeToString(MAC(k.linkKey, job.String())[:20])
}

// LinkCode returns the six digits that may stand beside that link.
func (k *Keyring) LinkCode(job uuid.UUID) string {
	return fmt.Sprintf("%06d", binary.BigEndian.Uint64(MAC(k.linkKey, "code", job.String()))%1_000_000)
}

// Seal encrypts plain for the row with that id; it opens for no other row.
func (k *Keyring) Seal(row uuid.UUID, plain []byte) []byte {
	return k.ciphers[0].Seal(nil, nil, plain, row[:]) //nolint:gosec // this cipher draws its own nonce
}

// Open reverses Seal.
func (k *Keyring) Open(row uuid.UUID, sealed []byte) ([]byte, error) {
	for _, aead := range k.ciphers {
		if plain, err := aead.Open(nil, nil, sealed, row[:]); err == nil {
			return plain, nil
		}
	}
	return nil, ErrWrongSecret
}

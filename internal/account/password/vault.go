package password

import (
	"encoding/base64"
	"errors"
	"strings"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/secret"
)

const sealedPrefix = "$sealed$"

// ErrNoVault means that a hash which holds a secret was met without the key for it.
var ErrNoVault = errors.New("these password hashes hold a key or pepper, and are stored encrypted: set GANGWAY_SECRET")

// Vault encrypts the hashes that hold a secret of the system that made them. That secret
// was kept apart from the hashes there, so a stolen database must not give it away here.
type Vault struct{ keys *secret.Keyring }

// NewVault takes a key that never changes. Without one it returns nil, which is a Vault that refuses all secrets.
func NewVault(key []byte) *Vault {
	keys, err := secret.NewKeyring(string(key), "")
	if len(key) == 0 || err != nil {
		return nil
	}
	return &Vault{keys}
}

// HoldsSecret reports whether a hash includes Firebase's signer key, or a pepper.
func HoldsSecret(text string) bool {
	return strings.HasPrefix(text, firebasePrefix) || strings.HasPrefix(text, pepperPrefix)
}

func (v *Vault) seal(text string) (string, error) {
	if v == nil {
		return "", ErrNoVault
	}
	return sealedPrefix + base64.RawStdEncoding.EncodeToString(v.keys.Seal(uuid.Nil, []byte(text))), nil
}

// Reveal returns a stored hash in the form that another installation can take.
func (v *Vault) Reveal(stored string) (string, error) {
	encoded, isSealed := strings.CutPrefix(stored, sealedPrefix)
	if !isSealed {
		return stored, nil
	} else if v == nil {
		return "", ErrNoVault
	}
	sealed, err := base64.RawStdEncoding.DecodeString(encoded)
	if err != nil {
		return "", err
	}
	text, err := v.keys.Open(uuid.Nil, sealed)
	return string(text), err
}

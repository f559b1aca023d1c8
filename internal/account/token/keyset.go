package token

import (
	"crypto/x509"
	"encoding/base64"
	"math/big"

	"github.com/google/uuid"
)

// KeySet is a JWK set of the keys that verify an app's tokens.
type KeySet struct {
	Keys []webKey `json:"keys"`
}

type webKey struct {
	Type      string    `json:"kty"`
	Use       string    `json:"use"`
	Algorithm string    `json:"alg"`
	ID        uuid.UUID `json:"kid"`
	Modulus   string    `json:"n"`
	Exponent  string    `json:"e"`
}

// Add adds a public key in PKCS #1.
func (s *KeySet) Add(id uuid.UUID, der []byte) error {
	key, err := x509.ParsePKCS1PublicKey(der)
	if err == nil {
		encode := base64.RawURLEncoding.EncodeToString
		s.Keys = append(s.Keys, webKey{"RSA", "sig", "RS256", id, encode(key.N.Bytes()), encode(big.NewInt(int64(key.E)).Bytes())})
	}
	return err
}

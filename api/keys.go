package api

import (
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"math/big"
	"net/http"

	"github.com/google/uuid"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/store"
)

type keySet struct {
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

func (s *server) getJWKS(c *web.Call) error {
	id, err := c.PathID("app")
	if err != nil {
		return err
	}
	if _, err := s.uses.Apps.ByID(c.Ctx, id); err != nil {
		return err
	}
	published, err := s.store.SigningKeys.Published(c.Ctx, id)
	if err != nil {
		return err
	}
	var set keySet
	encode := base64.RawURLEncoding.EncodeToString
	for _, stored := range published {
		key, err := x509.ParsePKCS1PublicKey(stored.DER)
		if err != nil {
			return err
		}
		set.Keys = append(set.Keys, webKey{"RSA", "sig", "RS256", stored.UUID, encode(key.N.Bytes()), encode(big.NewInt(int64(key.E)).Bytes())})
	}
	c.JSON(http.StatusOK, set)
	return nil
}

type appKeyView struct {
	UUID      uuid.UUID  `json:"uuid"`
	CreatedAt store.Time `json:"createdAt"`
	UpdatedAt store.Time `json:"updatedAt"`
	Type      appKeyType `json:"type"`
	Value     string     `json:"value"`
}

type appKeyType struct {
	UUID uuid.UUID `json:"uuid"`
	Name string    `json:"name"`
}

var publicKeyType = appKeyType{uuid.NewSHA1(uuid.NameSpaceURL, []byte("urn:gangway:key-type:public")), "public"}

func (s *server) listKeys(c *web.Call) error {
	published, err := s.store.SigningKeys.Published(c.Ctx, c.App().UUID)
	keys := store.List[appKeyView]{Total: new(len(published))}
	for _, stored := range published {
		key, err := x509.ParsePKCS1PublicKey(stored.DER)
		if err != nil {
			return err
		}
		der, err := x509.MarshalPKIXPublicKey(key)
		if err != nil {
			return err
		}
		value := pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})
		keys.Items = append(keys.Items, appKeyView{stored.UUID, stored.CreatedAt, stored.CreatedAt, publicKeyType, string(value)})
	}
	return sendList(c, "appKeys", keys, err)
}

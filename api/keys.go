package api

import (
	"crypto/x509"
	"encoding/pem"
	"net/http"

	"github.com/google/uuid"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/store"
)

func (s *server) getJWKS(c *web.Call) error {
	id, err := c.PathID("app")
	if err != nil {
		return err
	}
	if _, err := s.uses.Apps.ByID(c.Ctx, id); err != nil {
		return err
	}
	set, err := s.uses.Tokens.KeySet(c.Ctx, id)
	if err == nil {
		c.JSON(http.StatusOK, set)
	}
	return err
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

package api

import (
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

const maxAddresses = 20

var shortLine = account.Line(200)

// readAddresses reads the list that replaces the present one. An entry with the uuid of a present address keeps that id.
func readAddresses(in *fields.Reader, present []store.Address) []store.Address {
	unclaimed := make(map[[16]byte]bool)
	for _, address := range present {
		unclaimed[address.UUID] = true
	}
	addresses := []store.Address{}
	for _, entry := range in.Objects("addresses", maxAddresses) {
		entry.Skip("updatedAt")
		id := account.NewID()
		if named := fields.Optional(entry, "uuid", account.ParseID); named != nil && unclaimed[*named] {
			id, unclaimed[*named] = *named, false
		}
		addresses = append(addresses, store.Address{
			UUID:           id,
			Name:           fields.Optional(entry, "name", shortLine),
			AddressLineOne: fields.Optional(entry, "addressLineOne", shortLine),
			AddressLineTwo: fields.Optional(entry, "addressLineTwo", shortLine),
			PostalCode:     fields.Optional(entry, "postalCode", shortLine),
			Locality:       fields.Optional(entry, "locality", shortLine),
			Region:         fields.Optional(entry, "region", shortLine),
			Country:        fields.Optional(entry, "country", account.ParseCountry),
			Type:           fields.Optional(entry, "type", shortLine),
			UpdatedAt:      store.Time{Time: time.Now()},
		})
	}
	return addresses
}

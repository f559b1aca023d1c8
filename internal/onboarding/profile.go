package onboarding

import (
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/store"
)

const (
	maxAddresses = 20
	maxMetadata  = 8 << 10
)

var (
	shortLine = account.Line(200)
	// ParseExternalID accepts an app's own id for a user.
	ParseExternalID = account.Line(255)
	// ParseRole accepts a member's role.
	ParseRole = account.OneOf(store.RoleAdmin, store.RoleUser)
)

// PatchProfile changes the fields that were sent.
func PatchProfile(in *fields.Reader, p *store.Profile) {
	fields.Patch(in, "name", shortLine, &p.Name)
	fields.Patch(in, "givenName", shortLine, &p.GivenName)
	fields.Patch(in, "familyName", shortLine, &p.FamilyName)
	fields.Patch(in, "middleName", shortLine, &p.MiddleName)
	fields.Patch(in, "nickname", shortLine, &p.Nickname)
	fields.Patch(in, "preferredUsername", shortLine, &p.PreferredUsername)
	fields.Patch(in, "profile", account.ParseLink, &p.ProfileURL)
	fields.Patch(in, "picture", account.ParseLink, &p.Picture)
	fields.Patch(in, "website", account.ParseLink, &p.Website)
	fields.Patch(in, "gender", shortLine, &p.Gender)
	fields.Patch(in, "birthdate", account.ParseBirthdate, &p.Birthdate)
	fields.Patch(in, "zoneinfo", account.ParseZone, &p.Zoneinfo)
	fields.Patch(in, "phoneNumber", account.ParsePhone, &p.PhoneNumber)
}

// ReadAddresses reads the list that replaces the present one. An entry with the uuid of a present address keeps that id.
func ReadAddresses(in *fields.Reader, present []store.Address) []store.Address {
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

// ReadMetadata reads an app's own data about a user or tenant.
func ReadMetadata(in *fields.Reader) store.Metadata {
	return store.Metadata(in.ObjectText("metadata", maxMetadata))
}

package importer

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/store"
)

// exportColumns are the fields of a store.Emigrant, less the hash.
var exportColumns = strings.Fields(`uuid email emailVerified isDisabled externalId name givenName familyName middleName nickname preferredUsername
	locale createdAt updatedAt phoneNumber profile picture website gender birthdate zoneinfo referralCode referrer appUuid
	metadata addresses consents userTags tenantsAsAdmin tenantsAsUser`)

// Export writes an app's users in the form that Users.Import reads.
type Export struct {
	Store  *store.Store
	App    uuid.UUID
	AsCSV  bool // and not as a line of JSON each
	Hashes bool
	Vault  *password.Vault
}

// To returns the number of users.
func (e Export) To(ctx context.Context, out io.Writer) (count int, err error) {
	buffered := bufio.NewWriterSize(out, 64<<10)
	write := func(line []byte) error {
		_, err := buffered.Write(line)
		return err
	}
	if e.AsCSV {
		if write, err = e.startCSV(buffered); err != nil {
			return 0, err
		}
	}
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err = e.Store.Users.Each(ctx, e.App, func(user store.Emigrant) (err error) {
		if !e.Hashes {
			user.PasswordHash = ""
		}
		if user.PasswordHash, err = e.Vault.Reveal(user.PasswordHash); err != nil {
			return err
		}
		line.Reset()
		if err := encoder.Encode(user); err != nil {
			return err
		}
		count++
		return write(line.Bytes())
	})
	if err != nil {
		return count, err
	}
	return count, buffered.Flush()
}

// startCSV writes the header, and returns a function that turns a user's JSON into a row.
func (e Export) startCSV(out *bufio.Writer) (write func(user []byte) error, err error) {
	columns := slices.Clone(exportColumns)
	if e.Hashes {
		columns = append(columns, "passwordHash")
	}
	_, _ = out.WriteString("\ufeff") // without the mark Excel misreads accents; Flush has any error
	table := csv.NewWriter(out)      // it writes straight into a bufio.Writer
	return func(user []byte) error {
		cells := make([]string, len(columns))
		gjson.ParseBytes(user).ForEach(func(name, value gjson.Result) bool {
			if i := slices.Index(columns, name.Str); i >= 0 {
				cells[i] = records.Guard(value.String())
			}
			return true
		})
		return table.Write(cells)
	}, table.Write(columns)
}

// Package password decides which passwords are acceptable and hashes them.
package password

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

// MaxLength is in characters, after NFC.
const MaxLength = 256

// Check returns a problem.Problem if the owner of email may not use the password.
func Check(password string, minLength int, email account.Email) error {
	length := utf8.RuneCountInString(norm.NFC.String(password))
	switch {
	case length == 0:
		return problem.Required
	case length < minLength:
		return problem.New("too_short", "Use at least %d characters.", minLength)
	case length > MaxLength:
		return problem.New("too_long", "Use at most %d characters.", MaxLength)
	}
	folded := account.FoldWidely(norm.NFKC.String(account.Trim(password)))
	first, _ := utf8.DecodeRuneInString(folded)
	if isCommon(folded) || strings.Trim(folded, string(first)) == "" {
		return problem.New("too_common", "This password is among the most common ones. Choose another.")
	}
	if folded == email.Key || folded == account.FoldWidely(email.Typed) {
		return problem.New("same_as_email", "The password must not be the address.")
	}
	return nil
}

// CheckConfirmation returns a problem.Problem unless both are the same text.
func CheckConfirmation(password, confirmation string) error {
	switch {
	case confirmation == "":
		return problem.Required
	case norm.NFC.String(password) != norm.NFC.String(confirmation):
		return problem.New("mismatch", "The two passwords differ.")
	}
	return nil
}

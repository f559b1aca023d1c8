package account

import (
	"net/mail"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gangway/gangway/internal/problem"
)

// Email is a checked mail address.
type Email struct {
	Typed string // as the person wrote it, trimmed
	Key   string // equal for all spellings of one account
	Wire  string // for SMTP: Typed with an ASCII domain
}

var errNotAnAddress = problem.New("invalid", "Use a plain address such as mira@example.com.")

// ParseEmail accepts one bare address. Quoted local parts and IP literals are
// legal in SMTP but refused: in a sign-up form they are mistakes.
func ParseEmail(s string) (Email, error) {
	s = Trim(s)
	local, domain, found := strings.Cut(s, "@")
	if !found || !utf8.ValidString(s) {
		return Email{}, errNotAnAddress
	}
	// IDNA has its own rules for the joiners that some scripts need in a domain.
	joinless := strings.NewReplacer("\u200c", "", "\u200d", "").Replace(domain)
	if strings.ContainsFunc(local+joinless, isInvisible) {
		return Email{}, problem.New("invalid", "The address holds an invisible character. Type it again.")
	}
	if !isDotAtom(local) {
		return Email{}, errNotAnAddress
	}
	ascii, err := ASCIIDomain(domain)
	if err != nil || !isMailDomain(ascii) {
		return Email{}, problem.New("invalid", "The part after the @ must be a domain such as example.com.")
	}
	if len(local) > 64 || len(local)+1+len(ascii) > 254 {
		return Email{}, problem.New("too_long", "An address has at most 64 bytes before the @ and 254 in all.")
	}
	email := Email{Typed: s, Key: foldLocalPart(local) + "@" + ascii, Wire: s}
	if !IsASCII(domain) {
		email.Wire = local + "@" + ascii
	}
	return email, nil
}

// ParseSender accepts "Name <address>" or a bare address.
func ParseSender(s string) (*mail.Address, error) {
	invalid := problem.New("invalid", `Use the form Acme <hello@example.com>; put a name with a comma in "quotes".`)
	sender, err := mail.ParseAddress(Trim(s))
	if err != nil || strings.ContainsFunc(s+sender.Name, unicode.IsControl) {
		return nil, invalid
	}
	if strings.HasSuffix(sender.Address, "@localhost") {
		return sender, nil
	}
	email, err := ParseEmail(sender.Address)
	if err != nil {
		return nil, invalid
	}
	sender.Address = email.Wire
	return sender, nil
}

// Mailbox maps an Email.Key to the inbox that it reaches, without plus tags and
// Gmail's dots. Referrals use it; accounts stay distinct.
func Mailbox(key string) string {
	local, domain, _ := strings.Cut(key, "@")
	if base, _, _ := strings.Cut(local, "+"); base != "" {
		local = base
	}
	if domain == "gmail.com" || domain == "googlemail.com" {
		return strings.ReplaceAll(local, ".", "") + "@gmail.com"
	}
	return local + "@" + domain
}

// IsASCII reports whether s has only ASCII characters.
func IsASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII })
}

func isInvisible(r rune) bool {
	return r > unicode.MaxASCII && unicode.In(r, unicode.Cf, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector)
}

func isDotAtom(local string) bool {
	for atom := range strings.SplitSeq(local, ".") {
		if atom == "" || strings.ContainsFunc(atom, func(r rune) bool {
			return !unicode.IsPrint(r) || r == utf8.RuneError || strings.ContainsRune(` "(),:;<>@[\]`, r)
		}) {
			return false
		}
	}
	return true
}

func isMailDomain(ascii string) bool {
	dot := strings.LastIndexByte(ascii, '.')
	return dot > 0 && strings.Trim(ascii[dot+1:], "0123456789") != ""
}

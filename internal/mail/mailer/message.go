package mailer

import (
	"bytes"
	"cmp"
	"crypto"
	"encoding/base64"
	"net/mail"
	"slices"
	"strings"

	"github.com/google/uuid"
	gomail "github.com/wneessen/go-mail"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/mail/letter"
)

// Message is one mail to one person.
type Message struct {
	letter.Letter
	ID   uuid.UUID     // makes the Message-ID, so it must be the same on every try
	From *mail.Address // nil: Options.From
	To   account.Email
	// Headers are added as they are, so they must hold no text of a user's.
	Headers map[string]string
	// StillWanted, if set, is asked at the last moment at which the mail can be held back.
	StillWanted func() bool
}

type envelope struct {
	from, to    string
	content     []byte
	stillWanted func() bool
	reply       *string // gets the server's last word on the message
}

// seal renders the whole message first, so a fault in it never reaches the server.
func (m *Mailer) seal(message Message) (envelope, error) {
	from := cmp.Or(message.From, m.options.From)
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.FromMailAddress(from)
	msg.ToMailAddress(&mail.Address{Address: message.To.Wire})
	msg.Subject(literal(message.Subject))
	msg.SetDate()
	// The Message-ID must be the same on every try. An app may change its own sender meanwhile, so the id uses the installation's.
	msg.SetMessageIDWithValue(message.ID.String() + "@" + Domain(m.options.From))
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetGenHeader(gomail.HeaderContentLang, message.Language)
	for name, value := range message.Headers {
		msg.SetGenHeaderPreformatted(gomail.Header(name), value)
	}
	if message.Unsubscribe != "" { // RFC 8058
		msg.SetGenHeaderPreformatted(gomail.HeaderListUnsubscribe, "<"+message.Unsubscribe+">")
		msg.SetGenHeaderPreformatted(gomail.HeaderListUnsubscribePost, "List-Unsubscribe=One-Click")
	}
	msg.SetBodyString(gomail.TypeTextPlain, message.Text)
	msg.AddAlternativeString(gomail.TypeTextHTML, message.HTML)
	if m.options.DKIM != nil {
		signer := *m.options.DKIM
		if message.Unsubscribe != "" {
			// This list must fit on one line. go-mail folds a longer one after it has signed it, which breaks the signature.
			signer.SignHeaders("From", "To", "Subject", "Content-Type", "List-Unsubscribe", "List-Unsubscribe-Post")
		}
		msg.SetDKIM(&signer)
	}
	content := bytes.NewBuffer(make([]byte, 0, 6<<10))
	_, err := msg.WriteTo(content)
	return envelope{from: from.Address, to: message.To.Wire, content: content.Bytes(), stillWanted: message.StillWanted, reply: new(string)}, err
}

// Domain returns the part of an address after the @.
func Domain(address *mail.Address) string {
	return address.Address[strings.LastIndexByte(address.Address, '@')+1:]
}

// literal protects text that looks like an encoded word, which the reader's mail
// program would decode. Go's encoder lets it pass if it is all ASCII.
func literal(text string) string {
	if !strings.Contains(text, "=?") {
		return text
	}
	var words []string
	for chunk := range slices.Chunk([]rune(text), 11) { // at most 44 bytes, so a word fits a line
		words = append(words, "=?UTF-8?b?"+base64.StdEncoding.EncodeToString([]byte(string(chunk)))+"?=")
	}
	return strings.Join(words, " ")
}

// NewSigner returns a DKIM signer whose signature survives a relay.
// It leaves out Message-ID and Date, because Amazon SES and others replace them.
func NewSigner(domain, selector string, key crypto.Signer) *gomail.DKIMSigner {
	signer := gomail.NewDKIMSigner(domain, selector, key)
	signer.SignHeaders("From", "To", "Subject", "MIME-Version", "Content-Type")
	return signer
}

package inbox

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"
	"time"

	"github.com/emersion/go-message/mail"
)

// Message is a received mail, decoded.
type Message struct {
	ID       string    `json:"id"` // its place in the inbox
	Received time.Time `json:"received"`
	From     string    `json:"from"`
	To       string    `json:"to"`
	Subject  string    `json:"subject"`
	Link     string    `json:"link"` // the one that its button opens
	Text     string    `json:"text"`
	HTML     string    `json:"html"`
}

var linkLine = regexp.MustCompile(`(?m)^[a-zA-Z][\w.+-]*:/\S+$`)

// Parse decodes a mail's headers and text parts.
func Parse(raw []byte) (Message, error) {
	reader, err := mail.CreateReader(bytes.NewReader(raw))
	if err != nil {
		return Message{}, err
	}
	var m Message
	// A header that cannot be decoded is shown as it came.
	m.From, _ = reader.Header.Text("From")
	m.Subject, _ = reader.Header.Subject()
	m.To, _ = reader.Header.Text("To")
	m.To = strings.Trim(m.To, "<>")
	for {
		part, err := reader.NextPart()
		if errors.Is(err, io.EOF) {
			m.Link = linkLine.FindString(m.Text)
			return m, nil
		} else if err != nil {
			return m, err
		}
		content, err := io.ReadAll(part.Body)
		if err != nil {
			return m, err
		}
		if text := strings.ReplaceAll(string(content), "\r\n", "\n"); strings.HasPrefix(part.Header.Get("Content-Type"), "text/html") {
			m.HTML = text
		} else {
			m.Text = text
		}
	}
}

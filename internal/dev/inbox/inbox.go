// Package inbox is the mail server of `gangway dev`. It keeps each mail as a
// file, delivers none, and shows them on a web page.
package inbox

import (
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/emersion/go-smtp"

	"github.com/gangway/gangway/internal/account"
)

const (
	maxShown  = 200
	extension = ".eml"
)

// Inbox is a folder of mails.
type Inbox struct {
	dir    string
	server *smtp.Server
	served chan struct{}
}

// Open takes mail on listener until Close.
func Open(dir string, listener net.Listener) (*Inbox, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	i := &Inbox{dir: dir, served: make(chan struct{})}
	i.server = smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return session{i}, nil }))
	i.server.Domain, i.server.EnableSMTPUTF8, i.server.MaxMessageBytes = "localhost", true, 10<<20
	i.server.ErrorLog = log.New(io.Discard, "", 0)
	go func() {
		defer close(i.served)
		_ = i.server.Serve(listener) // a worker reports a mail server that is gone
	}()
	return i, nil
}

// Close stops taking mail.
func (i *Inbox) Close() {
	_ = i.server.Close()
	<-i.served
}

type session struct{ inbox *Inbox }

func (session) Reset()                               {}
func (session) Logout() error                        { return nil }
func (session) Mail(string, *smtp.MailOptions) error { return nil }
func (session) Rcpt(string, *smtp.RcptOptions) error { return nil }

// Data renames the file into place, so that a reader never sees half of it.
func (s session) Data(r io.Reader) error {
	raw, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	path := filepath.Join(s.inbox.dir, account.NewID().String())
	if err := os.WriteFile(path, raw, 0o600); err != nil {
		return err
	}
	return os.Rename(path, path+extension)
}

// latest returns the newest mails first: all, or those to one address.
func (i *Inbox) latest(to string) ([]Message, error) {
	files, err := os.ReadDir(i.dir)
	messages := []Message{}
	for _, file := range slices.Backward(files) {
		if id, isMail := strings.CutSuffix(file.Name(), extension); isMail && len(messages) < maxShown {
			if m, err := i.get(id); err == nil && (to == "" || sameAddress(m.To, to)) {
				messages = append(messages, m)
			}
		}
	}
	return messages, err
}

// sameAddress forgives a + that was not encoded in the query.
func sameAddress(stored, asked string) bool {
	one, _ := account.ParseEmail(stored)
	other, err := account.ParseEmail(strings.ReplaceAll(strings.TrimSpace(asked), " ", "+"))
	return err == nil && one.Key == other.Key
}

func (i *Inbox) get(name string) (Message, error) {
	id, err := account.ParseID(name)
	if err != nil {
		return Message{}, err
	}
	raw, err := os.ReadFile(filepath.Join(i.dir, id.String()+extension)) //nolint:gosec // a parsed id is no path
	if err != nil {
		return Message{}, err
	}
	m, err := Parse(raw)
	if err != nil {
		m.Subject, m.Text = fmt.Sprintf("(unreadable: %v)", err), string(raw)
	}
	m.ID, m.Received = id.String(), time.Unix(id.Time().UnixTime())
	return m, nil
}

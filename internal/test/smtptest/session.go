package smtptest

import (
	"bytes"
	"io"
	"net/mail"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// Step is a point in a session.
type Step string

// The steps. At Stored the mail has arrived, but the client does not know yet.
const (
	Hello     Step = "hello"
	Login     Step = "login"
	Sender    Step = "sender"
	Recipient Step = "recipient"
	Data      Step = "data"
	Stored    Step = "stored"
)

// Event is a step about to be answered.
type Event struct {
	Step Step
	To   string
	Sent int    // mails on this connection so far
	Cut  func() // drops the connection
}

// Script may delay a step's answer, or refuse it with a Reply.
type Script func(Event) error

// Reply makes a refusal. text should start with its enhanced code, if it has one.
func Reply(code int, text string) error {
	return &smtp.SMTPError{Code: code, EnhancedCode: smtp.NoEnhancedCode, Message: text}
}

// Follow sets the script. nil restores good behaviour.
func (s *Server) Follow(script Script) { s.script.Store(&script) }

// Refuse answers a step with a reply until mend is called.
func (s *Server) Refuse(step Step, code int, text string) (mend func()) {
	s.Follow(func(e Event) error {
		if e.Step == step {
			return Reply(code, text)
		}
		return nil
	})
	return func() { s.Follow(nil) }
}

// Hold leaves a step unanswered until release is called. held gets the first recipients that wait there.
func (s *Server) Hold(step Step) (held <-chan string, release func()) {
	waiting, released := make(chan string, 100), make(chan struct{})
	s.Follow(func(e Event) error {
		if e.Step == step {
			select {
			case waiting <- e.To:
			default:
			}
			<-released
		}
		return nil
	})
	release = sync.OnceFunc(func() { close(released) })
	s.t.Cleanup(release)
	return waiting, release
}

type session struct {
	server   *Server
	conn     *smtp.Conn
	loggedIn bool
	sent     int
	mail     Mail
}

func (s *Server) newSession(conn *smtp.Conn) (smtp.Session, error) {
	session := &session{server: s, conn: conn, loggedIn: s.options.User == ""}
	return session, session.reach(Hello)
}

func (s *session) reach(step Step) error {
	if script := s.server.script.Load(); script != nil && *script != nil {
		return (*script)(Event{Step: step, To: s.mail.Recipient, Sent: s.sent, Cut: func() { _ = s.conn.Conn().Close() }})
	}
	return nil
}

func (s *session) Reset()        {}
func (s *session) Logout() error { return nil }

func (s *session) Mail(from string, options *smtp.MailOptions) error {
	if !s.loggedIn {
		return Reply(530, "5.7.0 Authentication required")
	}
	_, encrypted := s.conn.TLSConnectionState()
	s.mail = Mail{Sender: from, Hello: s.conn.Hostname(), Encrypted: encrypted, UTF8: options.UTF8}
	return s.reach(Sender)
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.mail.Recipient = to
	return s.reach(Recipient)
}

func (s *session) Data(r io.Reader) (err error) {
	if s.server.options.DropContent {
		_, err = io.Copy(io.Discard, r)
	} else {
		s.mail.Raw, err = io.ReadAll(r)
	}
	if err == nil {
		err = s.reach(Data)
	}
	if err != nil {
		return err
	}
	s.sent++
	s.mail.Received = time.Now()
	s.server.keep(s.mail)
	if arrivals := s.server.options.Arrivals; arrivals != nil {
		arrivals <- s.mail.Recipient
	}
	return s.reach(Stored)
}

func (s *session) AuthMechanisms() []string {
	if s.server.options.Mechanisms != nil {
		return s.server.options.Mechanisms
	}
	return []string{sasl.Plain, sasl.Login}
}

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	check := func(_, user, password string) error {
		if err := s.reach(Login); err != nil {
			return err
		}
		if s.loggedIn = user == s.server.options.User && password == s.server.options.Password; !s.loggedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}
	switch {
	case !slices.Contains(s.AuthMechanisms(), mechanism):
		return nil, smtp.ErrAuthUnknownMechanism
	case mechanism == "XOAUTH2":
		return &xoauth2Server{session: s}, nil
	case mechanism == sasl.Login:
		return &loginServer{check: check}, nil
	}
	return sasl.NewPlainServer(check), nil
}

// loginServer is AUTH LOGIN, which go-sasl has only as a client.
type loginServer struct {
	check sasl.PlainAuthenticator
	user  string
}

func (l *loginServer) Next(response []byte) (challenge []byte, done bool, err error) {
	switch {
	case response == nil:
		return []byte("Username:"), false, nil
	case l.user == "":
		l.user = string(response)
		return []byte("Password:"), false, nil
	}
	return nil, true, l.check("", l.user, string(response))
}

// Token returns the last part of the mail's link.
func (m Mail) Token() string { return path.Base(m.Link) }

// Code returns the confirmation code, or "".
func (m Mail) Code() string {
	return strings.TrimSpace(regexp.MustCompile(`(?m)^ +\d{6}$`).FindString(m.Text))
}

// Header returns a header as it was sent.
func (m Mail) Header(name string) string {
	message, err := mail.ReadMessage(bytes.NewReader(m.Raw))
	if err != nil {
		return ""
	}
	return message.Header.Get(name)
}

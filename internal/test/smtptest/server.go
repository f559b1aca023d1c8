// Package smtptest is a real SMTP server on loopback whose misbehaviour a test can script.
package smtptest

import (
	"crypto/tls"
	"errors"
	"io"
	"log"
	"net"
	"net/url"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/internal/dev/inbox"
	"github.com/gangway/gangway/internal/mail/mailer"
)

// Options shape the server. The zero value takes any mail, unencrypted.
type Options struct {
	StartTLS, ImplicitTLS bool
	User, Password        string            // required of clients, if set
	Mechanisms            []string          // PLAIN and LOGIN by default
	TakesToken            func(string) bool // judges a login by XOAUTH2
	NoUTF8                bool
	DropContent           bool          // keeps only the envelope
	Arrivals              chan<- string // gets each mail's recipient, if set
}

// Mail is one that the server has taken.
type Mail struct {
	inbox.Message
	Sender, Recipient, Hello string
	Encrypted, UTF8          bool
	Raw                      []byte
}

// Server is a running server.
type Server struct {
	CAFile      string
	Connections atomic.Int64

	t       testing.TB
	options Options
	address string
	tls     *tls.Config
	script  atomic.Pointer[Script]

	mu       sync.Mutex
	server   *smtp.Server
	listener net.Listener
	mails    map[string][]Mail
	total    int
	arrival  chan struct{} // closed and replaced at each mail
}

// Start runs a server until the test ends.
func Start(t testing.TB, options Options) *Server {
	t.Helper()
	s := &Server{t: t, options: options, address: devstack.Loopback(devstack.FreePort()), mails: map[string][]Mail{}, arrival: make(chan struct{})}
	if options.StartTLS || options.ImplicitTLS {
		pair, certFile, _ := Certificate(t)
		s.tls, s.CAFile = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}, certFile
	}
	s.Up()
	t.Cleanup(s.Down)
	return s
}

// URL is the value for GANGWAY_SMTP_URL.
func (s *Server) URL() string {
	u := url.URL{Scheme: "smtp", Host: s.address}
	if s.options.User != "" {
		u.User = url.UserPassword(s.options.User, s.options.Password)
	}
	if s.options.ImplicitTLS {
		u.Scheme = "smtps"
	} else if !s.options.StartTLS {
		u.RawQuery = "tls=none"
	}
	return u.String()
}

// Target is the parsed URL.
func (s *Server) Target() mailer.Server {
	target, err := mailer.ParseURL(s.URL())
	require.NoError(s.t, err)
	return target
}

// Up opens the port.
func (s *Server) Up() {
	listener, err := new(net.ListenConfig).Listen(s.t.Context(), "tcp", s.address)
	// A child process that is just starting holds on to the listener that was here before.
	for try := 0; errors.Is(err, syscall.EADDRINUSE) && try < 100; try++ {
		time.Sleep(20 * time.Millisecond)
		listener, err = new(net.ListenConfig).Listen(s.t.Context(), "tcp", s.address)
	}
	require.NoError(s.t, err)
	listener = counting{listener, &s.Connections}
	server := smtp.NewServer(smtp.BackendFunc(s.newSession))
	server.Domain, server.AllowInsecureAuth, server.EnableSMTPUTF8 = "mail.test", true, !s.options.NoUTF8
	server.ErrorLog = log.New(io.Discard, "", 0)
	if s.options.ImplicitTLS {
		listener = tls.NewListener(listener, s.tls)
	} else {
		server.TLSConfig = s.tls
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.server, s.listener = server, listener
	go func() { _ = server.Serve(listener) }() // Down ends it
}

// Down closes the port and cuts all connections.
func (s *Server) Down() {
	s.mu.Lock()
	server, listener := s.server, s.listener
	s.mu.Unlock()
	_ = server.Close()
	_ = listener.Close() // in case Serve has not begun
}

type counting struct {
	net.Listener
	count *atomic.Int64
}

func (l counting) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err == nil {
		l.count.Add(1)
	}
	return conn, err
}

func (s *Server) keep(m Mail) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.mails[m.Recipient] = append(s.mails[m.Recipient], m)
	s.total++
	close(s.arrival)
	s.arrival = make(chan struct{})
}

// To returns the mails to an address, oldest first.
func (s *Server) To(address string) []Mail {
	s.mu.Lock()
	mails := slices.Clone(s.mails[address])
	s.mu.Unlock()
	for i, m := range mails {
		if m.Raw != nil {
			parsed, err := inbox.Parse(m.Raw)
			require.NoError(s.t, err)
			parsed.Received = m.Received
			mails[i].Message = parsed
		}
	}
	return mails
}

// Total counts all mails.
func (s *Server) Total() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.total
}

// Await returns an address's nth mail, counted from 1, as soon as it is there.
func (s *Server) Await(address string, n int) Mail {
	s.t.Helper()
	for timeout := time.After(time.Minute); ; {
		s.mu.Lock()
		arrived, arrival := len(s.mails[address]), s.arrival
		s.mu.Unlock()
		if arrived >= n {
			return s.To(address)[n-1]
		}
		select {
		case <-arrival:
		case <-timeout:
			s.t.Fatalf("%s has %d mails, not %d", address, arrived, n)
		}
	}
}

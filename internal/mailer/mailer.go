// Package mailer delivers mail over pooled SMTP connections, and tells failures
// that pass from those that do not.
package mailer

import (
	"context"
	"crypto/x509"
	"net/mail"
	"slices"
	"sync"
	"time"

	gomail "github.com/wneessen/go-mail"
)

const maxIdle = 30 * time.Second

// Options configure a Mailer.
type Options struct {
	Server  Server
	From    *mail.Address
	Hello   string
	Timeout time.Duration      // for the greeting and for the envelope
	RootCAs *x509.CertPool     // nil: the system's
	DKIM    *gomail.DKIMSigner // nil: unsigned
}

// Mailer is safe for concurrent use. It opens as many connections as it has callers.
type Mailer struct {
	options Options
	breaker breaker

	mu   sync.Mutex
	idle []*conn // the most recently used last
}

// New returns a Mailer that connects on first use.
func New(options Options) *Mailer { return &Mailer{options: options} }

// Send delivers one message. If the server does not take it, the error is an *Error.
func (m *Mailer) Send(ctx context.Context, message Message) error {
	e, err := m.seal(message)
	if err != nil {
		return err
	}
	if c := m.takeIdle(); c != nil {
		failure, alive := m.sendOn(ctx, c, e)
		if failure == nil {
			return nil
		}
		// Servers drop idle connections and limit the mails on each. That deserves a
		// fresh connection, unless this one died when the mail may have arrived.
		if alive || failure.step == stepMessage && failure.reply() == nil {
			return failure
		}
	}
	c, failure := m.breaker.dial(ctx, &m.options)
	if failure == nil {
		failure, _ = m.sendOn(ctx, c, e)
	}
	if failure != nil {
		return failure
	}
	return nil
}

func (m *Mailer) sendOn(ctx context.Context, c *conn, e envelope) (failure *Error, alive bool) {
	failure = c.send(ctx, e)
	if failure != nil && !c.survives(failure) {
		c.close()
		return failure, false
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	c.lastUsed = time.Now()
	m.idle = append(m.idle, c)
	return failure, true
}

func (m *Mailer) takeIdle() *conn {
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.idle) == 0 {
		return nil
	}
	c := m.idle[len(m.idle)-1]
	m.idle = m.idle[:len(m.idle)-1]
	return c
}

// Check connects, secures the connection and logs in, and sends nothing.
func (m *Mailer) Check(ctx context.Context) error {
	c, failure := m.breaker.dial(ctx, &m.options)
	if failure != nil {
		return failure
	}
	c.quit()
	return nil
}

// Trouble returns why the last dial failed, or nil if it worked.
func (m *Mailer) Trouble() *Error {
	failure, _ := m.breaker.state()
	return failure
}

// CloseIdle ends the connections that have not been used for a while.
func (m *Mailer) CloseIdle() { m.closeUnusedFor(maxIdle) }

// Close ends all connections that are not in use.
func (m *Mailer) Close() { m.closeUnusedFor(0) }

func (m *Mailer) closeUnusedFor(d time.Duration) {
	var quitting sync.WaitGroup
	m.mu.Lock()
	m.idle = slices.DeleteFunc(m.idle, func(c *conn) bool {
		stale := time.Since(c.lastUsed) >= d
		if stale {
			quitting.Go(c.quit)
		}
		return stale
	})
	m.mu.Unlock()
	quitting.Wait()
}

// Package mailer delivers mail over pooled SMTP connections, and tells temporary
// failures from final ones.
package mailer

import (
	"context"
	"crypto/x509"
	"net/mail"
	"time"

	gomail "github.com/wneessen/go-mail"
)

const maxIdle = 30 * time.Second

// Options configure a Mailer.
type Options struct {
	Server      Server
	Fallback    Server // for a Failover; zero if there is none
	From        *mail.Address
	Hello       string
	Timeout     time.Duration      // for the greeting and for the envelope
	DataTimeout time.Duration      // for the reply to a whole message; 0 means the 10 minutes of RFC 5321
	RootCAs     *x509.CertPool     // nil: the system's
	DKIM        *gomail.DKIMSigner // nil: unsigned
}

// Mailer is safe for concurrent use. It opens a connection for each caller, as far as the server allows.
type Mailer struct {
	options Options
	breaker breaker
	pool    pool
	tokens  *tokens // nil without XOAUTH2
}

// New returns a Mailer that connects on first use.
func New(options Options) *Mailer {
	m := &Mailer{options: options}
	if oauth := options.Server.OAuth; oauth != nil {
		m.tokens = &tokens{oauth: *oauth}
	}
	return m
}

// Send is Deliver for a caller who does not need the reply.
func (m *Mailer) Send(ctx context.Context, message Message) error {
	_, err := m.Deliver(ctx, message)
	return err
}

// Deliver sends one message, and returns the server's reply. If the server does not take it, the error is an *Error.
func (m *Mailer) Deliver(ctx context.Context, message Message) (reply string, _ error) {
	e, err := m.seal(message)
	if err != nil {
		return "", err
	}
	if failure := m.deliver(ctx, e); failure != nil {
		return "", failure
	}
	m.breaker.delivered()
	return *e.reply, nil
}

func (m *Mailer) deliver(ctx context.Context, e envelope) (failure *Error) {
	for patience := time.Now().Add(m.options.Timeout); ; {
		var alive bool
		if c := m.pool.take(); c != nil && c.loginExpired() {
			m.pool.release(c, false)
			continue
		} else if c != nil {
			// Servers drop idle connections, and limit the mails on each. So if this connection has died,
			// the mail is tried on a new one, unless it may have arrived and would then come twice.
			failure, alive = m.sendOn(ctx, c, e)
			if alive || failure.mayHaveArrived() {
				return failure
			}
		}
		turnedAway := m.breaker.guard(ctx, func() *Error {
			c, refusal := m.dial(ctx)
			if refusal != nil {
				return refusal
			}
			m.pool.adopt()
			// A server that hangs up at MAIL FROM has turned us away, just like one that refuses the connection.
			failure, alive = m.sendOn(ctx, c, e)
			if !alive && failure.step == stepSender {
				return failure
			}
			return nil
		})
		if turnedAway == nil {
			return failure
		}
		// A server that limits connections still takes mail on those that we have.
		if !m.pool.await(ctx, patience) {
			return turnedAway
		}
	}
}

func (m *Mailer) sendOn(ctx context.Context, c *conn, e envelope) (failure *Error, alive bool) {
	failure = c.send(ctx, e)
	alive = failure == nil || c.survives(failure)
	m.pool.release(c, alive)
	return failure, alive
}

// Check connects, secures the connection and logs in, and sends nothing.
func (m *Mailer) Check(ctx context.Context) error {
	failure := m.breaker.guard(ctx, func() *Error {
		c, failure := m.dial(ctx)
		if failure == nil {
			c.quit()
		}
		return failure
	})
	if failure != nil {
		return failure
	}
	return nil
}

// Trouble returns why there is no connection to be had, or nil.
func (m *Mailer) Trouble() *Error {
	if failure, _ := m.breaker.state(); m.pool.size() == 0 {
		return failure
	}
	return nil
}

// CloseIdle ends the connections that have not been used for a while.
func (m *Mailer) CloseIdle() { m.pool.closeUnusedFor(maxIdle) }

// Close ends all connections that are not in use.
func (m *Mailer) Close() { m.pool.closeUnusedFor(0) }

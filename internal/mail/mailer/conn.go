package mailer

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/wneessen/go-mail/smtp"

	"github.com/gangway/gangway/internal/account"
)

// conn is one SMTP session. It uses go-mail's protocol client directly and owns
// the socket, so every step has a deadline and a cancelled send stops at once.
type conn struct {
	socket      net.Conn
	client      *smtp.Client
	timeout     time.Duration
	dataTimeout time.Duration
	lastUsed    time.Time
	token       accessToken // zero without XOAUTH2
}

func (m *Mailer) dial(ctx context.Context) (*conn, *Error) {
	o := &m.options
	var token accessToken
	if m.tokens != nil {
		var err error
		if token, err = m.tokens.get(ctx, o.Timeout); err != nil {
			return nil, &Error{Class: ClassAuth, step: "OAuth", cause: err}
		}
	}
	socket, err := (&net.Dialer{Timeout: o.Timeout}).DialContext(ctx, "tcp", o.Server.Address())
	if err != nil {
		return nil, classify("connect", err)
	}
	c := &conn{socket: socket, token: token, timeout: o.Timeout, dataTimeout: cmp.Or(o.DataTimeout, 10*time.Minute)}
	defer context.AfterFunc(ctx, c.close)()
	if failure := c.greet(ctx, o); failure != nil {
		if c.close(); failure.Class == ClassAuth && m.tokens != nil {
			m.tokens.forget(token)
		}
		return nil, failure
	}
	return c, nil
}

func (c *conn) greet(ctx context.Context, o *Options) *Error {
	c.allow(c.timeout)
	config := &tls.Config{ServerName: o.Server.Host, RootCAs: o.RootCAs, MinVersion: tls.VersionTLS12}
	stream := c.socket
	if o.Server.Security == ImplicitTLS {
		encrypted := tls.Client(c.socket, config)
		if err := encrypted.HandshakeContext(ctx); err != nil {
			return &Error{Class: ClassTLS, step: "TLS", cause: err}
		}
		stream = encrypted
	}
	var err error
	if c.client, err = smtp.NewClient(stream, o.Server.Host); err != nil {
		return classify("greeting", err)
	}
	if err := c.client.Hello(o.Hello); err != nil {
		return classify("EHLO", err)
	}
	if o.Server.Security == StartTLS {
		if offered, _ := c.client.Extension("STARTTLS"); !offered {
			return &Error{Class: ClassTLS, step: "STARTTLS", cause: errors.New("the server does not offer it")}
		}
		if err := c.client.StartTLS(config); err != nil {
			return &Error{Class: ClassTLS, step: "STARTTLS", cause: err}
		}
	}
	if o.Server.User != "" {
		if err := c.logIn(o.Server); err != nil {
			return &Error{Class: ClassAuth, step: "AUTH", cause: err}
		}
	}
	return nil
}

// send takes two round trips if the server allows pipelining, else four.
func (c *conn) send(ctx context.Context, e envelope) *Error {
	defer context.AfterFunc(ctx, c.close)()
	sender := "MAIL FROM:<" + e.from + ">"
	if !account.IsASCII(e.from + e.to) {
		if offered, _ := c.client.Extension("SMTPUTF8"); !offered {
			class := ClassSetup
			if account.IsASCII(e.from) {
				class = ClassRecipient
			}
			return &Error{Class: class, step: stepUTF8, cause: errors.New("the address is not ASCII before the @, and the server does not support that")}
		}
		sender += " BODY=8BITMIME SMTPUTF8"
	}
	c.allow(c.timeout)
	failure := c.converse(e, command{stepSender, sender, 25}, command{stepRecipient, "RCPT TO:<" + e.to + ">", 25}, command{stepData, "DATA", replyGoAhead})
	if failure != nil {
		return failure
	}
	if e.stillWanted != nil && !e.stillWanted() {
		c.close() // after DATA, only hanging up keeps the server from taking a message
		return &Error{Class: ClassTemporary, step: stepMessage, cause: errHeldBack}
	}

	c.allow(2 * c.timeout)
	body := c.client.Text.DotWriter()
	_, err := body.Write(e.content)
	if err == nil {
		err = body.Close()
	}
	if err == nil {
		// The server has the whole mail now. If we gave up on its reply, the retry would most likely deliver a second copy.
		c.allow(c.dataTimeout)
		var code int
		code, *e.reply, err = c.client.Text.ReadResponse(25)
		*e.reply = fmt.Sprint(code, " ", *e.reply)
	}
	if err != nil {
		return e.classifyRefusal(stepMessage, err)
	}
	return nil
}

const replyGoAhead = 354

type command struct {
	step, line string
	want       int // a reply code, or its first digits
}

// converse sends the commands, together if the server allows that, and returns the first failure.
func (c *conn) converse(e envelope, commands ...command) (first *Error) {
	size := 1
	if pipelining, _ := c.client.Extension("PIPELINING"); pipelining {
		size = len(commands)
	}
	for group := range slices.Chunk(commands, size) {
		for _, command := range group {
			_, _ = c.client.Text.W.WriteString(command.line + "\r\n") // Flush repeats the error
		}
		if err := c.client.Text.W.Flush(); err != nil {
			return classify(group[0].step, err)
		}
		for _, command := range group {
			code, _, err := c.client.Text.ReadResponse(command.want)
			if err != nil && first == nil {
				first = e.classifyRefusal(command.step, err)
			}
			if first != nil && (code == 0 || code == replyGoAhead) {
				c.close() // it is broken, or waits for a message that has no recipient
				return first
			}
		}
		if first != nil {
			break
		}
	}
	return first
}

// survives readies the session for the next mail after a refusal, if it can.
func (c *conn) survives(failure *Error) bool {
	if reply := failure.reply(); failure.Class == ClassConnection || reply != nil && reply.Code == replyClosing {
		return false
	}
	c.allow(c.timeout)
	return c.client.Reset() == nil
}

// loginExpired reports whether the session has outlived its token. A server may refuse its mail from then on.
func (c *conn) loginExpired() bool { return c.token.text != "" && time.Now().After(c.token.expires) }

func (c *conn) allow(d time.Duration) { _ = c.socket.SetDeadline(time.Now().Add(d)) }

// close hangs up without QUIT, which in the middle of a message would become part of its text.
func (c *conn) close() { _ = c.socket.Close() }

func (c *conn) quit() {
	c.allow(time.Second)
	_ = c.client.Quit()
	c.close()
}

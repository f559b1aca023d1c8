package mailer

import (
	"errors"
	"fmt"
	"net/textproto"
	"slices"
)

// Class says whose fault a failed send was.
type Class string

// The classes. Only ClassRecipient is final. All other trouble passes, or the operator can mend it.
const (
	ClassConnection Class = "connection"
	ClassTLS        Class = "tls"
	ClassAuth       Class = "auth"
	ClassTemporary  Class = "temporary"
	ClassSetup      Class = "setup"
	ClassRecipient  Class = "recipient"
)

// Classes lists them all.
var Classes = []Class{ClassConnection, ClassTLS, ClassAuth, ClassTemporary, ClassSetup, ClassRecipient}

// Error is a mail that the server did not take.
type Error struct {
	Class Class
	step  string
	cause error

	// These are set where there are two servers.
	role    string
	earlier *Error // of the one that was tried first
}

// Error holds the server's reply, which may quote the address or the link.
func (e *Error) Error() string { return e.withRoles((*Error).text) }

// Redacted is safe for logs and Redis.
func (e *Error) Redacted() string { return e.withRoles((*Error).redacted) }

func (e *Error) withRoles(describe func(*Error) string) string {
	switch {
	case e.earlier != nil:
		return fmt.Sprintf("%s (%s server), after %s", describe(e), e.role, e.earlier.withRoles(describe))
	case e.role != "":
		return fmt.Sprintf("%s (%s server)", describe(e), e.role)
	}
	return describe(e)
}

func (e *Error) text() string {
	if reply := e.reply(); reply != nil {
		return fmt.Sprintf("smtp %s: %d %s", e.step, reply.Code, reply.Msg)
	}
	return fmt.Sprintf("smtp %s: %v", e.step, e.cause)
}

func (e *Error) redacted() string {
	if reply := e.reply(); reply != nil {
		return fmt.Sprintf("smtp %s: reply %d (%s); `gangway jobs show` has its text", e.step, reply.Code, e.Class)
	}
	if _, garbled := errors.AsType[textproto.ProtocolError](e.cause); garbled {
		return "smtp " + e.step + ": the reply is not SMTP"
	}
	return e.text()
}

func (e *Error) reply() *textproto.Error {
	reply, _ := errors.AsType[*textproto.Error](e.cause)
	return reply
}

// mayHaveArrived reports whether the connection broke while we waited for the server's verdict on the message.
func (e *Error) mayHaveArrived() bool { return e.step == stepMessage && e.reply() == nil }

// isOfMail reports whether the server has let us in, and then refused a mail.
func (e *Error) isOfMail() bool {
	return e.reply() != nil && slices.Contains([]string{stepSender, stepRecipient, stepData, stepMessage}, e.step)
}

var errHeldBack = errors.New("it was held back")

const (
	stepUTF8      = "SMTPUTF8"
	stepData      = "DATA"
	stepSender    = "MAIL FROM"
	stepRecipient = "RCPT TO"
	stepMessage   = "message"
)

// classify tells a broken connection, a 4xx and a 5xx apart. It takes any 5xx to be about us.
func classify(step string, cause error) *Error {
	e := &Error{Class: ClassSetup, step: step, cause: cause}
	switch reply := e.reply(); {
	case reply == nil:
		e.Class = ClassConnection
	case reply.Code < 500:
		e.Class = ClassTemporary
	}
	return e
}

package mailer

import (
	"errors"
	"fmt"
	"net/textproto"
	"regexp"
)

// Class says whose fault a failed send was.
type Class string

// The classes. Only ClassRecipient is final: all else can be mended on our side or passes.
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
}

// Error holds the server's reply, which may quote the address or the link.
func (e *Error) Error() string {
	if reply := e.reply(); reply != nil {
		return fmt.Sprintf("smtp %s: %d %s", e.step, reply.Code, reply.Msg)
	}
	return fmt.Sprintf("smtp %s: %v", e.step, e.cause)
}

// Redacted is safe for logs and Redis.
func (e *Error) Redacted() string {
	if reply := e.reply(); reply != nil {
		return fmt.Sprintf("smtp %s: reply %d (%s); `gangway jobs show` has its text", e.step, reply.Code, e.Class)
	}
	if _, garbled := errors.AsType[textproto.ProtocolError](e.cause); garbled {
		return "smtp " + e.step + ": the reply is not SMTP"
	}
	return e.Error()
}

func (e *Error) reply() *textproto.Error {
	reply, _ := errors.AsType[*textproto.Error](e.cause)
	return reply
}

// mayHaveArrived reports whether the connection broke while we waited for the server's verdict on the message.
func (e *Error) mayHaveArrived() bool { return e.step == stepMessage && e.reply() == nil }

const (
	stepSender    = "MAIL FROM"
	stepRecipient = "RCPT TO"
	stepMessage   = "message"
)

// Many servers hold back their objections to us until RCPT TO, so a 5xx there
// is not always about the recipient. RFC 3463's codes tell, else the words do.
var (
	badMailbox  = regexp.MustCompile(`^5\.(1\.([1236]|10)|2\.[01]|6\.7)\b`)
	ourFault    = regexp.MustCompile(`^5\.(1\.[78]|[37]\.\d+|4\.[2-9])\b`)
	aboutUs     = regexp.MustCompile(`(?i)relay|sender|authenticat|\b(auth|helo|ehlo|ip)\b|starttls|client host|daily|hourly|(sending|rate) (quota|limit)|listed|block`)
	noSuchUser  = regexp.MustCompile(`(?i)no such (user|recipient|mailbox)|(user|recipient|mailbox) (is )?unknown|unknown (user|recipient)`)
	quotedNames = regexp.MustCompile(`\S+@\S+`)
)

func classify(step string, cause error) *Error {
	e := &Error{Class: ClassSetup, step: step, cause: cause}
	switch reply := e.reply(); {
	case reply == nil:
		e.Class = ClassConnection
	case reply.Code < 500:
		e.Class = ClassTemporary
	case step == stepSender:
	case badMailbox.MatchString(reply.Msg):
		e.Class = ClassRecipient
	case step != stepRecipient, aboutUs.MatchString(quotedNames.ReplaceAllString(reply.Msg, "")):
	case noSuchUser.MatchString(reply.Msg), !ourFault.MatchString(reply.Msg) && (reply.Code == 501 || reply.Code >= 550):
		e.Class = ClassRecipient
	}
	return e
}

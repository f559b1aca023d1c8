package mailer

import (
	"errors"
	"net/textproto"
	"regexp"
	"slices"
	"strings"
)

// A refusal is final only on evidence that the recipient's address does not exist or is malformed.
// Servers also use 5xx for a used-up quota, a suspended account or a blocked sender, and many
// hold those back until RCPT TO. Giving up on such a reply would lose every mail until it is mended.
var (
	// enhancedCode finds RFC 3463's status code at the start of a reply, or at the end, where qmail puts it.
	enhancedCode = regexp.MustCompile(`(?:^#?|\(#)(5\.\d{1,3}\.\d{1,3})\b`)
	// badAddressCode is: no such mailbox, no such domain, bad syntax, moved away, or a domain that takes no mail.
	badAddressCode = regexp.MustCompile(`^5\.1\.([1236]|10)$`)
	// senderOrLoginCode is: a bad sender's address or domain, or a failed login.
	senderOrLoginCode = regexp.MustCompile(`^5\.(1\.[78]|7\.[89])$`)

	badAddressWords = regexp.MustCompile(strings.Join([]string{
		`\bno such (local |e-?mail )?(user|recipient|mailbox|address|person|domain)`,
		`\b(unknown|invalid|nonexistent|non-existent) (local )?(user|recipient|mailbox|rcpt to address)\b`,
		`\b(user|recipient|mailbox|recipient address) +(is |was )?(unknown|not found|not known|does not exist|doesn't exist)`,
		`\b(address|account that you tried to reach) +does not exist`,
		`\b(bad|malformed|illegal) recipient address`,
		`\bno mailbox here\b`,
		`\brecipient address rejected: domain not found`,
	}, "|"))
	// badSyntaxWords do not say whose address is meant, so they count only with the code for a bad argument.
	badSyntaxWords = regexp.MustCompile(`\b(invalid|malformed) address`)
	// aboutUsWords overrule all other evidence, because some servers send 5.1.1 or "user unknown" about the sender.
	aboutUsWords = regexp.MustCompile(strings.Join([]string{
		`sender|sending|originator|mail from|from:|from (address|header)|return.path|absender|expéditeur|remitente|remetente|mittente|afzender`,
		`your (\w+ )?(account|user|mailbox|ip|server|domain)|auth|sasl|smtp user|log ?in|password|credential`,
		`quota|\blimit|too many|\bcount\b|exceeded|suspended|sandbox|blocked|(block|black)list`,
		`relay(ing)? (access )?(is )?(denied|not)|(not|unable|cannot)( \w+){0,2} (relay|send)`,
	}, "|"))

	quotedAddress = regexp.MustCompile(`[^\s<>()"',;:]+@[^\s<>()"',;:]*[^\s<>()"',;:.]`)
	// names are the addresses, links and hosts in a reply. Their letters must not be read as words.
	names = regexp.MustCompile(`https?://\S+|<?` + quotedAddress.String() + `>?|[\w.-]+\.[a-z]{2,}(\s|[,;)]|$)`)
)

const (
	replyClosing           = 421
	replyBadArgument       = 501
	replyDomainTakesNoMail = 556 // RFC 7504
)

// blamesAddress reports whether a 5xx reply says that the recipient's address does not exist or is malformed.
func blamesAddress(step string, reply *textproto.Error, e envelope) bool {
	text := strings.ToLower(reply.Msg)
	words, code := names.ReplaceAllString(text, ""), enhancedCodeOf(reply)
	quotes := func(address string) bool {
		return slices.Contains(quotedAddress.FindAllString(text, -1), strings.ToLower(address))
	}

	quotesUs := quotes(e.from) && !strings.EqualFold(e.from, e.to)
	asksForLogin := reply.Code >= 530 && reply.Code < 540
	switch {
	case step == stepSender || quotesUs || asksForLogin || senderOrLoginCode.MatchString(code) || aboutUsWords.MatchString(words):
		return false
	case badAddressCode.MatchString(code):
		return true
	case strings.HasPrefix(code, "5.7."): // a matter of policy, except at Yandex
		return step == stepRecipient && strings.Contains(words, "no such user")
	case step != stepRecipient: // at later steps, a "user" or "mailbox" may be the one that we send as
		return badAddressWords.MatchString(words) && (strings.Contains(words, "recipient") || quotes(e.to))
	}
	unknownToExchangeOnline := code == "5.4.1" && strings.Contains(words, "recipient address rejected: access denied")
	malformed := reply.Code == replyBadArgument && badSyntaxWords.MatchString(words)
	return unknownToExchangeOnline || malformed || reply.Code == replyDomainTakesNoMail || badAddressWords.MatchString(words)
}

// blamesMailbox reports whether the recipient's mailbox exists, but is full or switched off.
func blamesMailbox(step string, reply *textproto.Error) bool {
	code := enhancedCodeOf(reply)
	return step == stepRecipient && (code == "5.2.1" || code == "5.2.2")
}

func enhancedCodeOf(reply *textproto.Error) string {
	if match := enhancedCode.FindStringSubmatch(reply.Msg); match != nil {
		return match[1]
	}
	return ""
}

// classifyRefusal is classify for the steps of one mail, at which the fault may be the recipient's.
func (e envelope) classifyRefusal(step string, cause error) *Error {
	failure := classify(step, cause)
	switch reply := failure.reply(); {
	case failure.Class != ClassSetup:
	case blamesAddress(step, reply, e):
		failure.Class = ClassRecipient
	case blamesMailbox(step, reply):
		failure.Class = ClassTemporary
	}
	return failure
}

var (
	// aboutRecipient finds a status of the recipient's address or mailbox, or words about one.
	aboutRecipient = regexp.MustCompile(`^#?[45]\.(1\.[0-6]|2\.[012])\b|mailbox|gr[ae]y-?list|unroute?able`)
	aboutSender    = regexp.MustCompile(`sender|sending|\byour\b`)
)

// isOfServer reports whether another server might take the mail: this one is down, or refuses us and not the recipient.
func (e *Error) isOfServer() bool {
	reply := e.reply()
	switch {
	case e.Class == ClassRecipient || errors.Is(e.cause, errHeldBack):
		return false
	case reply == nil || e.step != stepRecipient || reply.Code == replyClosing:
		return true
	}
	words := names.ReplaceAllString(strings.ToLower(reply.Msg), "")
	return !aboutRecipient.MatchString(words) || aboutSender.MatchString(words)
}

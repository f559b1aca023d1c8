package mailer

import (
	"net/textproto"
	"regexp"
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
		`\bno such (local |e-?mail )?(user|recipient|mailbox|address|person)`,
		`\b(unknown|invalid|nonexistent|non-existent) (local )?(user|recipient|mailbox)\b`,
		`\b(user|recipient|mailbox|recipient address) +(is |was )?(unknown|not found|not known|does not exist|doesn't exist)`,
		`\b(bad|malformed|illegal) recipient address`,
		`\bno mailbox here\b`,
		`\brecipient address rejected: domain not found`,
	}, "|"))
	// aboutUsWords overrule all other evidence, because some servers send 5.1.1 or "user unknown" about the sender.
	aboutUsWords = regexp.MustCompile(`sender|mail from|from (address|header)|return.path|absender|expéditeur|remitente|remetente|mittente|afzender|` +
		`your (\w+ )?(account|user|mailbox|ip|server|domain)|auth|log ?in|password|credential|quota|\blimit|too many|suspended|blocked|(block|black)list|` +
		`relay(ing)? (access )?(is )?(denied|not)|(not|unable|cannot)( \w+){0,2} relay`)

	addressesAndLinks = regexp.MustCompile(`\S+@\S+|https?://\S+`)
)

// blamesAddress reports whether a 5xx reply says that the recipient's address does not exist or is malformed.
func blamesAddress(step string, reply *textproto.Error, e envelope) bool {
	text := strings.ToLower(reply.Msg)
	words, code := addressesAndLinks.ReplaceAllString(text, ""), enhancedCodeOf(reply)
	quotes := func(address string) bool { return strings.Contains(text, strings.ToLower(address)) }

	quotesOnlyUs := quotes(e.from) && !quotes(e.to)
	asksForLogin := reply.Code >= 530 && reply.Code < 540
	if step == stepSender || quotesOnlyUs || asksForLogin || senderOrLoginCode.MatchString(code) || aboutUsWords.MatchString(words) {
		return false
	}
	if badAddressCode.MatchString(code) {
		return true
	}
	if step != stepRecipient {
		// At later steps, a "user" or "mailbox" may be the one that we send as.
		return badAddressWords.MatchString(words) && (strings.Contains(words, "recipient") || quotes(e.to))
	}
	unknownToExchangeOnline := code == "5.4.1" && strings.Contains(words, "recipient address rejected")
	return unknownToExchangeOnline || badAddressWords.MatchString(words)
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

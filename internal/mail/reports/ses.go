package reports

import (
	"cmp"
	"encoding/json"
	"regexp"

	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/problem"
)

// snsURL spells out a region, because anybody can have a name such as sns.s3-us-west-2.amazonaws.com for a bucket.
var snsURL = regexp.MustCompile(`^https://sns\.[a-z]{2}(-gov)?-[a-z]+-\d+\.amazonaws\.com(\.cn)?/[!-~]*$`)

// IsSNS reports whether a URL leads to Amazon SNS.
func IsSNS(url string) bool { return snsURL.MatchString(url) }

// readSES takes a message of SNS, or with raw delivery the notification alone.
func readSES(p *Post, event gjson.Result) error {
	switch event.Get("Type").Str {
	case "SubscriptionConfirmation":
		if p.SubscribeURL = event.Get("SubscribeURL").Str; !IsSNS(p.SubscribeURL) {
			return problem.New("invalid", "This is no address of Amazon SNS.").On("SubscribeURL")
		}
	case "UnsubscribeConfirmation":
	case "Notification":
		if message := event.Get("Message").Str; json.Valid([]byte(message)) { // the one by which SES tests a topic is not
			p.addSES(gjson.Parse(message))
		}
	default:
		if textIn(event, "notificationType", "eventType") == "" {
			return errForeign
		}
		p.addSES(event)
	}
	return nil
}

func (p *Post) addSES(message gjson.Result) {
	report := Report{
		MessageID: message.Get("mail.messageId").Str, Stamp: textIn(message, "bounce.timestamp", "complaint.timestamp", "delivery.timestamp", "deliveryDelay.timestamp"),
		Job: jobIn(message, "mail.tags."+tag+".0", `mail.headers.#(name=="X-Gangway-Job").value`,
			`mail.headers.#(name=="Message-ID").value`, `mail.headers.#(name=="Message-Id").value`, "mail.commonHeaders.messageId"),
	}
	var recipients string
	switch textIn(message, "notificationType", "eventType") {
	case "Delivery":
		report.Outcome, report.Detail, recipients = Delivered, message.Get("delivery.smtpResponse").Str, "delivery.recipients"
	case "DeliveryDelay":
		report.Outcome, report.Detail, recipients = Delayed, message.Get("deliveryDelay.delayType").Str, "deliveryDelay.delayedRecipients"
	case "Bounce":
		report.Outcome, recipients = bounce(message.Get("bounce.bounceType").Str == "Permanent"), "bounce.bouncedRecipients"
		report.Detail = message.Get("bounce.bounceSubType").Str
	case "Complaint":
		if report.Detail, recipients = message.Get("complaint.complaintFeedbackType").Str, "complaint.complainedRecipients"; report.Detail != "not-spam" {
			report.Outcome = Complaint
		}
	default:
		return
	}
	for _, recipient := range message.Get(recipients).Array() {
		each := report
		each.Detail = cmp.Or(recipient.Get("diagnosticCode").Str, report.Detail)
		p.add(each, cmp.Or(recipient.Get("emailAddress").Str, recipient.Str))
	}
}

func bounce(isHard bool) Outcome {
	if isHard {
		return HardBounce
	}
	return SoftBounce
}

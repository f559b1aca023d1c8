package reports

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

func readPostmark(p *Post, event gjson.Result) error {
	report := Report{
		Detail: textIn(event, "Details", "Description"), Job: jobIn(event, "Metadata."+tag), MessageID: event.Get("MessageID").Str, Stamp: textIn(event, "ID", "DeliveredAt"),
	}
	switch record, kind := event.Get("RecordType").Str, event.Get("Type").Str; {
	case record == "":
		return errForeign
	case record == "Delivery":
		report.Outcome = Delivered
	case record == "SpamComplaint", record == "Bounce" && kind == "SpamComplaint":
		report.Outcome = Complaint
	case record != "Bounce", slices.Contains([]string{"AutoResponder", "Subscribe", "Unsubscribe", "AddressChange", "OpenRelayTest"}, kind):
	case kind == "Transient":
		report.Outcome = Delayed
	default:
		report.Outcome = bounce(kind == "HardBounce" || kind == "BadEmailAddress")
	}
	p.add(report, textIn(event, "Email", "Recipient"))
	return nil
}

func readMailgun(p *Post, signed gjson.Result) error {
	event := signed.Get("event-data")
	report := Report{
		Detail: textIn(event, "delivery-status.message", "delivery-status.description", "reason"),
		Job:    jobIn(event, "user-variables."+tag, "message.headers.message-id"), Stamp: event.Get("id").Str + " " + event.Get("timestamp").Raw,
	}
	switch kind := event.Get("event").Str; {
	case kind == "":
		return errForeign
	case kind == "delivered":
		report.Outcome = Delivered
	case kind == "complained":
		report.Outcome = Complaint
	case kind != "failed":
	case event.Get("severity").Str != "permanent":
		report.Outcome = Delayed
	default: // it also calls a mail permanently failed that it has tried for too long, or has held back itself
		report.Outcome = bounce(!slices.Contains([]string{"old", "espblock", "blacklisted", "greylisted", "suppress-complaint", "suppress-unsubscribe"}, event.Get("reason").Str))
	}
	p.add(report, event.Get("recipient").Str)
	return nil
}

func readSendGrid(p *Post, event gjson.Result) error {
	report := Report{Detail: textIn(event, "reason", "response"), Job: jobIn(event, tag, "smtp-id"), Stamp: textIn(event, "sg_event_id", "timestamp")}
	report.MessageID, _, _ = strings.Cut(event.Get("sg_message_id").Str, ".")
	switch event.Get("event").Str {
	case "":
		return errForeign
	case "delivered":
		report.Outcome = Delivered
	case "deferred":
		report.Outcome = Delayed
	case "spamreport":
		report.Outcome = Complaint
	case "bounce":
		kind := event.Get("type").Str
		report.Outcome = bounce(kind != "blocked" && kind != "expired")
	case "dropped":
		report.Outcome = bounce(report.Detail == "Bounced Address")
	}
	p.add(report, event.Get("email").Str)
	return nil
}

func readResend(p *Post, event gjson.Result) error {
	kind, data := event.Get("type").Str, event.Get("data")
	if kind == "" || !data.IsObject() {
		return errForeign
	}
	report := Report{
		Detail: textIn(data, "bounce.message", "failed.reason"), MessageID: data.Get("email_id").Str, Stamp: event.Get("created_at").Str,
		Job: jobIn(data, `headers.#(name=="X-Gangway-Job").value`, "message_id"),
		Outcome: map[string]Outcome{
			"email.delivered": Delivered, "email.delivery_delayed": Delayed, "email.complained": Complaint,
			"email.bounced": bounce(data.Get("bounce.type").Str == "Permanent"), "email.failed": SoftBounce, "email.suppressed": SoftBounce,
		}[kind],
	}
	for _, recipient := range data.Get("to").Array() {
		p.add(report, recipient.Str)
	}
	return nil
}

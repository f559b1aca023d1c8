// Package reports reads what mail providers post about the fate of our mails.
package reports

import (
	"encoding/json"
	"errors"
	"net/mail"
	"regexp"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

// Outcome is what has become of a mail.
type Outcome string

// The outcomes. A soft bounce is as final as a hard one, but says nothing against the address.
const (
	Delivered  Outcome = "delivered"
	Delayed    Outcome = "delayed"
	SoftBounce Outcome = "soft_bounce"
	HardBounce Outcome = "hard_bounce"
	Complaint  Outcome = "complaint"
)

// Outcomes lists them all.
var Outcomes = []Outcome{Delivered, Delayed, SoftBounce, HardBounce, Complaint}

// Report is about one mail to one address.
type Report struct {
	Outcome   Outcome
	To        account.Email
	Detail    string
	Job       uuid.UUID // uuid.Nil if the provider does not name it
	MessageID string    // the provider's own, which is often in its SMTP reply
	// Stamp is the provider's id or time of the report. It is the same when the report is sent again.
	Stamp string
}

// Post is one request's content. Events of other kinds, such as opens, give no report.
type Post struct {
	Reports      []Report
	SubscribeURL string // set if Amazon SNS asks to confirm a subscription
}

// ErrUnknownProvider is a name that is not among the providers.
var ErrUnknownProvider = errors.New("there is no such provider")

var providers = map[string]func(*Post, gjson.Result) error{
	"ses": readSES, "postmark": readPostmark, "mailgun": readMailgun, "sendgrid": readSendGrid, "resend": readResend,
}

// errForeign keeps a post to the wrong provider's route from being acknowledged and lost.
var errForeign = problem.New("invalid", "This is no event in the format of this provider.")

// Read takes one event, or a list of them.
func Read(provider string, body []byte) (post Post, _ error) {
	read := providers[provider]
	if read == nil {
		return post, ErrUnknownProvider
	} else if !json.Valid(body) { // unlike gjson's check, it bounds the depth
		return post, problem.New("invalid_json", "The body is not JSON.")
	}
	for _, event := range gjson.ParseBytes(body).Array() {
		if err := read(&post, event); err != nil {
			return Post{}, err
		}
	}
	return post, nil
}

// add leaves out a report without an outcome, or about an address that we cannot have mailed.
func (p *Post) add(report Report, recipient string) {
	if named, err := mail.ParseAddress(recipient); err == nil {
		recipient = named.Address
	}
	var err error
	if report.To, err = account.ParseEmail(recipient); err == nil && report.Outcome != "" {
		p.Reports = append(p.Reports, report)
	}
}

// tag is the name under which providers get a mail's job, and give it back.
const tag = "gangway_job"

// Headers returns those that make each provider name the job in its reports, since some replace the Message-ID.
func Headers(job uuid.UUID) map[string]string {
	pair := `{"` + tag + `":"` + job.String() + `"}`
	return map[string]string{
		"X-Gangway-Job": job.String(), "X-SES-MESSAGE-TAGS": tag + "=" + job.String(), "X-PM-Metadata-" + tag: job.String(),
		"X-Mailgun-Variables": pair, "X-SMTPAPI": `{"unique_args":` + pair + `}`,
	}
}

// jobID matches a UUID of version 7, alone or as the start of a Message-ID. The providers' own are of other versions.
var jobID = regexp.MustCompile(`^\s*<?([[:xdigit:]]{8}-[[:xdigit:]]{4}-7[[:xdigit:]]{3}-[[:xdigit:]]{4}-[[:xdigit:]]{12})(@|$)`)

// jobIn returns the first job that one of the event's fields names.
func jobIn(event gjson.Result, paths ...string) uuid.UUID {
	for _, path := range paths {
		if found := jobID.FindStringSubmatch(event.Get(path).Str); found != nil {
			return uuid.MustParse(found[1])
		}
	}
	return uuid.Nil
}

// textIn returns the first of the event's fields that is not empty.
func textIn(event gjson.Result, paths ...string) string {
	for _, path := range paths {
		if text := event.Get(path).String(); text != "" {
			return text
		}
	}
	return ""
}

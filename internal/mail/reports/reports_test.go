package reports

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const job = "01900000-0000-7000-8000-000000000001"

func viaSNS(message string) string {
	quoted, _ := json.Marshal(message)
	return `{"Type": "Notification", "Message": ` + string(quoted) + `}`
}

// events holds, for each provider, bodies and the outcome that each gives for TO. A + says that it names the job.
var events = map[string]map[string]string{
	"ses": {
		viaSNS(`{"notificationType":"Bounce","mail":{"headers":[{"name":"Message-ID","value":"<JOB@a.example>"}]},
			"bounce":{"bounceType":"Permanent","bouncedRecipients":[{"emailAddress":"\"Mira\" <TO>"}]}}`): "hard_bounce+",
		viaSNS(`{"eventType":"Bounce","mail":{"tags":{"gangway_job":["JOB"]}},"bounce":{"bounceType":"Transient","bouncedRecipients":[{"emailAddress":"TO"}]}}`): "soft_bounce+",
		viaSNS(`{"notificationType":"Complaint","complaint":{"complainedRecipients":[{"emailAddress":"TO"}]}}`):                                                  "complaint",
		viaSNS(`{"notificationType":"Complaint","complaint":{"complaintFeedbackType":"not-spam","complainedRecipients":[{"emailAddress":"TO"}]}}`):               "",
		`{"notificationType":"Delivery","delivery":{"recipients":["TO"]}}`:                                                                                       "delivered",
		viaSNS(`Successfully validated SNS topic`): "",
		viaSNS(`{"eventType":"Open"}`):             "",
	},
	"postmark": {
		`{"RecordType":"Bounce","Type":"HardBounce","Email":"TO","Metadata":{"gangway_job":"JOB"}}`: "hard_bounce+",
		`{"RecordType":"Bounce","Type":"Blocked","Email":"TO"}`:                                     "soft_bounce",
		`{"RecordType":"Bounce","Type":"Transient","Email":"TO"}`:                                   "delayed",
		`{"RecordType":"Bounce","Type":"AutoResponder","Email":"TO"}`:                               "",
		`{"RecordType":"SpamComplaint","Email":"TO"}`:                                               "complaint",
		`{"RecordType":"Delivery","Recipient":"TO"}`:                                                "delivered",
		`{"RecordType":"SubscriptionChange","Recipient":"TO"}`:                                      "",
	},
	"mailgun": {
		`{"event-data":{"event":"failed","severity":"permanent","reason":"bounce","recipient":"TO","delivery-status":null,"user-variables":{"gangway_job":"JOB"}}}`: "hard_bounce+",
		`{"event-data":{"event":"failed","severity":"permanent","reason":"old","recipient":"TO","message":{"headers":{"message-id":"JOB@a.example"}}}}`:             "soft_bounce+",
		`{"event-data":{"event":"failed","severity":"temporary","recipient":"TO"}}`:                                                                                 "delayed",
		`{"event-data":{"event":"complained","recipient":"TO"}}`:                                                                                                    "complaint",
		`{"event-data":{"event":"delivered","recipient":"TO"}}`:                                                                                                     "delivered",
	},
	"sendgrid": {
		`[{"event":"open","email":"TO"},{"event":"bounce","type":"bounce","email":"TO","gangway_job":"JOB"}]`: "hard_bounce+",
		`[{"event":"bounce","type":"blocked","email":"TO","smtp-id":"<JOB@a.example>"}]`:                      "soft_bounce+",
		`[{"event":"dropped","reason":"Unsubscribed Address","email":"TO"}]`:                                  "soft_bounce",
		`[{"event":"spamreport","email":"TO"},{"event":"bounce","email":"no address"}]`:                       "complaint",
		`[{"event":"delivered","email":"TO"}]`:                                                                "delivered",
	},
	"resend": {
		`{"type":"email.bounced","data":{"to":["TO"],"message_id":"<JOB@a.example>","bounce":{"type":"Permanent"}}}`:              "hard_bounce+",
		`{"type":"email.bounced","data":{"to":["TO"],"bounce":{"type":"Transient"}}}`:                                             "soft_bounce",
		`{"type":"email.complained","data":{"to":["TO"],"message_id":"<56761188-7520-42d8-8898-ff6fc54ce618@provider.example>"}}`: "complaint",
		`{"type":"email.delivered","data":{"to":["TO"]}}`:                                                                         "delivered",
		`{"type":"email.opened","data":{"to":["TO"]}}`:                                                                            "",
	},
}

func TestEachProvidersEventsHaveTheirOutcome(t *testing.T) {
	for provider, bodies := range events {
		for body, want := range bodies {
			post, err := Read(provider, []byte(strings.NewReplacer("JOB", job, "TO", "Mira@example.com").Replace(body)))
			require.NoError(t, err, body)
			got := ""
			for _, report := range post.Reports {
				assert.Equal(t, "mira@example.com", report.To.Key)
				got += fmt.Sprint(report.Outcome) + map[uuid.UUID]string{uuid.MustParse(job): "+"}[report.Job]
			}
			assert.Equal(t, want, got, body)

			for other := range events {
				_, err := Read(other, []byte(body))
				assert.Equal(t, other != provider, err != nil, "%s at the route of %s", body, other)
			}
		}
	}
}

func TestOnlyAnAddressOfSNSIsOne(t *testing.T) {
	for host, want := range map[string]bool{
		"https://sns.eu-central-1.amazonaws.com": true, "https://sns.us-gov-west-1.amazonaws.com": true, "https://sns.cn-north-1.amazonaws.com.cn": true,
		"http://sns.eu-central-1.amazonaws.com": false, "https://sns.s3-us-west-2.amazonaws.com": false, "https://sns.s3.amazonaws.com": false,
		"https://sns.eu-central-1.amazonaws.com.example": false, "https://sns.eu-central-1.amazonaws.com@a.example": false,
		"https://sns.eu-central-1.amazonaws.com:8443": false, "https://a.example/https://sns.eu-central-1.amazonaws.com": false,
	} {
		assert.Equal(t, want, IsSNS(host+"/?Action=ConfirmSubscription&Token=t"), host)
	}
}

func FuzzReports(f *testing.F) {
	for _, bodies := range events {
		for body := range bodies {
			f.Add(strings.ReplaceAll(body, "TO", "mira@example.com"))
		}
	}
	f.Fuzz(func(t *testing.T, body string) {
		for provider := range providers {
			post, _ := Read(provider, []byte(body))
			assert.True(t, post.SubscribeURL == "" || IsSNS(post.SubscribeURL))
			for _, report := range post.Reports {
				assert.Contains(t, Outcomes, report.Outcome)
			}
		}
	})
}

package api

import (
	"crypto/subtle"
	"errors"
	"net/http"

	"github.com/gangway/gangway/api/internal/web"
	"github.com/gangway/gangway/internal/mail/reports"
	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/internal/secret"
	"github.com/gangway/gangway/store"
)

// largestMailEvents is well above SendGrid's batches of 768 KB.
const largestMailEvents = 4 << 20

// requireProvider answers with a challenge, because Amazon SNS sends its login only after one.
func (s *server) requireProvider(c *web.Call) error {
	if s.mailEventsSecret == "" {
		return web.CodeNotFound.Because("route_not_found", "This route is off. GANGWAY_MAIL_EVENTS_SECRET turns it on.")
	}
	if _, given, _ := c.Request.BasicAuth(); subtle.ConstantTimeCompare(secret.Digest(given), secret.Digest(s.mailEventsSecret)) != 1 {
		c.Header("WWW-Authenticate", `Basic realm="Gangway mail events"`)
		return web.CodeUnauthorized.Because("invalid_credentials", "Send GANGWAY_MAIL_EVENTS_SECRET as the password of basic auth, with any user.")
	}
	c.ActAs(store.Actor{Type: store.ActorSystem})
	return nil
}

type mailEventsResult struct {
	Stored int `json:"stored"`
	// Ignored are the repeats, and those about no mail of ours.
	Ignored int `json:"ignored"`
}

// takeMailEvents ignores the Content-Type, which SNS gives as text.
func (s *server) takeMailEvents(c *web.Call) error {
	body, err := c.Content(largestMailEvents)
	if err != nil {
		return err
	}
	post, err := reports.Read(c.PathText("provider"), body)
	if errors.Is(err, reports.ErrUnknownProvider) {
		return web.CodeNotFound.Because("route_not_found", "The providers are ses, postmark, mailgun, sendgrid and resend.")
	} else if err != nil {
		return err
	}
	news, err := s.store.Jobs.Report(c.Ctx, post)
	for _, report := range news {
		metrics.MailReports.WithLabelValues(string(report.Outcome)).Inc()
	}
	return sendOne(c, http.StatusOK, "mailEvents", mailEventsResult{Stored: len(news), Ignored: len(post.Reports) - len(news)}, err)
}

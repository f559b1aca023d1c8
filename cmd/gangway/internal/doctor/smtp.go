package doctor

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/internal/mail/mailer"
)

var smtpRemedies = map[mailer.Class]string{
	mailer.ClassConnection: "Check the host and port in GANGWAY_SMTP_URL, and the firewall. Port 465 needs smtps://.",
	mailer.ClassTLS: "Use smtps:// for port 465 and smtp:// for 587. Name a private authority in GANGWAY_SMTP_CA_FILE. " +
		"For a local relay without TLS, add ?tls=none to GANGWAY_SMTP_URL.",
	mailer.ClassAuth:      "Correct the user and password in GANGWAY_SMTP_URL. With XOAUTH2, check the GANGWAY_SMTP_OAUTH_… settings and the token service.",
	mailer.ClassTemporary: "The server asks for patience. If this lasts, check its quota and its limit on connections, and set GANGWAY_SMTP_RATE or the workers' --concurrency.",
	mailer.ClassSetup:     "The server refuses us: check the account's quota, GANGWAY_MAIL_FROM, GANGWAY_SMTP_HELO and the login in GANGWAY_SMTP_URL.",
	mailer.ClassRecipient: "The server refuses this recipient. Try another address.",
}

// smtp tries both servers at once, so that one that hangs does not use up the other's time. While one works, the other only gets a warning.
func (e *examination) smtp(ctx context.Context, env *config.Env) {
	options := env.Mail().Mailer
	if env.Err() != nil {
		return
	}
	routes := mailer.NewFailover(options).Routes
	trials := make([]mailTrial, len(routes))
	var trying sync.WaitGroup
	for i, route := range routes {
		trying.Go(func() { trials[i] = e.tryMail(ctx, route) })
	}
	trying.Wait()
	severity := Failed
	if slices.ContainsFunc(trials, func(trial mailTrial) bool { return trial == mailTrial{} }) {
		severity = Warning
	}
	for i, trial := range trials {
		server, setting, suffix := options.Server, "GANGWAY_SMTP_URL", ""
		if routes[i].Role == mailer.Fallback {
			server, setting, suffix = options.Fallback, "GANGWAY_SMTP_FALLBACK_URL", " fallback"
		}
		fail := func(check string, err error) {
			e.note(check+suffix, severity, err.Error(), strings.ReplaceAll(mailRemedy(err), "GANGWAY_SMTP_URL", setting))
		}
		if trial.connect != nil {
			fail("smtp", trial.connect)
			continue
		}
		e.ok("smtp"+suffix, "%s, %s, %s", server.Address(), server.Security, loginOf(server))
		if trial.send != nil {
			fail("test mail", trial.send)
		} else if e.SendTo != nil {
			e.ok("test mail"+suffix, "the server took it for %s", e.SendTo.Typed)
		}
	}
}

type mailTrial struct{ connect, send error }

func (e *examination) tryMail(ctx context.Context, route *mailer.Route) (trial mailTrial) {
	defer route.Close()
	if trial.connect = route.Check(ctx); trial.connect == nil && e.SendTo != nil {
		const text = "Gangway can send mail. This is a test by gangway doctor."
		test := letter.Letter{Language: "en", Subject: "Test mail from Gangway", Text: text, HTML: "<p>" + text + "</p>"}
		trial.send = route.Send(ctx, mailer.Message{Letter: test, ID: account.NewID(), To: *e.SendTo})
	}
	return trial
}

func loginOf(server mailer.Server) string {
	switch {
	case server.OAuth != nil:
		return "XOAUTH2 accepted"
	case server.User != "":
		return "login accepted"
	}
	return "no login"
}

func mailRemedy(err error) string {
	if failure, ok := errors.AsType[*mailer.Error](err); ok {
		return smtpRemedies[failure.Class]
	}
	return "Check GANGWAY_MAIL_FROM and the DKIM settings."
}

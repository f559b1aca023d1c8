package doctor

import (
	"context"
	"errors"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/mail/letter"
	"github.com/gangway/gangway/internal/mail/mailer"
)

var smtpRemedies = map[mailer.Class]string{
	mailer.ClassConnection: "Check the host and port in GANGWAY_SMTP_URL, and the firewall. Port 465 needs smtps://.",
	mailer.ClassTLS: "Use smtps:// for port 465 and smtp:// for 587. Name a private authority in GANGWAY_SMTP_CA_FILE. " +
		"For a local relay without TLS, add ?tls=none to GANGWAY_SMTP_URL.",
	mailer.ClassAuth:      "Correct the user and password in GANGWAY_SMTP_URL.",
	mailer.ClassTemporary: "The server asks for patience. If this lasts, check its quota and its limit on connections, and set GANGWAY_SMTP_RATE or the workers' --concurrency.",
	mailer.ClassSetup:     "The server refuses us: check the account's quota, GANGWAY_MAIL_FROM, GANGWAY_SMTP_HELO and the login in GANGWAY_SMTP_URL.",
	mailer.ClassRecipient: "The server refuses this recipient. Try another address.",
}

func (e *examination) smtp(ctx context.Context, env *config.Env) {
	options := env.Mail().Mailer
	if env.Err() != nil {
		return
	}
	sender := mailer.New(options)
	defer sender.Close()
	if !e.mailPasses("smtp", sender.Check(ctx)) {
		return
	}
	login := "no login"
	if options.Server.User != "" {
		login = "login accepted"
	}
	e.ok("smtp", "%s, %s, %s", options.Server.Address(), options.Server.Security, login)
	if e.SendTo == nil {
		return
	}
	const text = "Gangway can send mail. This is a test by gangway doctor."
	test := letter.Letter{Language: "en", Subject: "Test mail from Gangway", Text: text, HTML: "<p>" + text + "</p>"}
	if e.mailPasses("test mail", sender.Send(ctx, mailer.Message{Letter: test, ID: account.NewID(), To: *e.SendTo})) {
		e.ok("test mail", "the server took it for %s", e.SendTo.Typed)
	}
}

func (e *examination) mailPasses(check string, err error) bool {
	remedy := "Check GANGWAY_MAIL_FROM and the DKIM settings."
	if failure, ok := errors.AsType[*mailer.Error](err); ok {
		remedy = smtpRemedies[failure.Class]
	}
	return e.passes(check, err, remedy)
}

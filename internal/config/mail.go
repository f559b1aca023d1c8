package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/mail/mailer"
)

// Mail holds the settings of a worker that sends mail.
type Mail struct {
	Mailer    mailer.Options
	PublicURL string
	Gap       time.Duration // between two mails of the fleet; 0 for no cap
	Reported  bool          // a provider posts its reports, so mails name their job for it
}

// Mail reads them.
func (e *Env) Mail() Mail {
	primary, fallback := e.mailServers()
	mail := Mail{
		Reported: e.Has("GANGWAY_MAIL_EVENTS_SECRET"),
		Gap:      read(e, "GANGWAY_SMTP_RATE", parseRate),
		Mailer: mailer.Options{
			Server:      primary,
			Fallback:    fallback,
			From:        read(e, "GANGWAY_MAIL_FROM", account.ParseSender),
			Hello:       read(e, "GANGWAY_SMTP_HELO", parseHostName),
			Timeout:     read(e, "GANGWAY_SMTP_TIMEOUT", atLeast(100*time.Millisecond)),
			DataTimeout: read(e, "GANGWAY_SMTP_DATA_TIMEOUT", atLeast(100*time.Millisecond)),
			RootCAs:     read(e, "GANGWAY_SMTP_CA_FILE", loadAuthorities),
		},
	}
	if public := read(e, "GANGWAY_PUBLIC_URL", parsePublicURL); public != nil {
		mail.PublicURL = public.String()
		mail.Mailer.Hello = cmp.Or(mail.Mailer.Hello, mailer.HelloName(public.Hostname()))
	}
	domain, selector := read(e, "GANGWAY_DKIM_DOMAIN", parseHostName), read(e, "GANGWAY_DKIM_SELECTOR", parseHostName)
	if pem := e.text("GANGWAY_DKIM_KEY"); pem != "" {
		key, err := gomail.PrivKeyFromPEM([]byte(pem))
		if e.fail("GANGWAY_DKIM_KEY", err); err == nil && mail.Mailer.From != nil {
			mail.Mailer.DKIM = mailer.NewSigner(cmp.Or(domain, mailer.Domain(mail.Mailer.From)), selector, key)
		}
	}
	return mail
}

func (e *Env) mailServers() (primary, fallback mailer.Server) {
	oauth := e.mailOAuth()
	parse := func(url string) (mailer.Server, error) { return mailer.ParseURLWith(url, oauth) }
	primary, fallback = read(e, "GANGWAY_SMTP_URL", parse), read(e, "GANGWAY_SMTP_FALLBACK_URL", parse)
	if oauth != nil && primary.Host != "" && primary.OAuth == nil && fallback.OAuth == nil {
		e.fail("GANGWAY_SMTP_OAUTH_TOKEN_URL", errors.New("no server uses it: give one a user without a password, as in smtp://hello@example.com@host:587"))
	}
	return primary, fallback
}

// mailOAuth returns nil if none of its settings is there.
func (e *Env) mailOAuth() *mailer.OAuth {
	oauth := mailer.OAuth{
		TokenURL: read(e, "GANGWAY_SMTP_OAUTH_TOKEN_URL", account.WebURL), ClientID: e.text("GANGWAY_SMTP_OAUTH_CLIENT_ID"),
		ClientSecret: e.text("GANGWAY_SMTP_OAUTH_CLIENT_SECRET"), Scope: e.text("GANGWAY_SMTP_OAUTH_SCOPE"), RefreshToken: e.text("GANGWAY_SMTP_OAUTH_REFRESH_TOKEN"),
	}
	given := slices.IndexFunc(Settings, func(s Setting) bool { return strings.HasPrefix(s.Name, "GANGWAY_SMTP_OAUTH_") && e.Has(s.Name) })
	if given < 0 {
		return nil
	}
	needed := []string{"GANGWAY_SMTP_OAUTH_TOKEN_URL", "GANGWAY_SMTP_OAUTH_CLIENT_ID"}
	if oauth.RefreshToken == "" {
		needed = append(needed, "GANGWAY_SMTP_OAUTH_CLIENT_SECRET")
	}
	for _, name := range needed {
		if !e.Has(name) {
			e.fail(name, fmt.Errorf("XOAUTH2 needs it beside %s", Settings[given].Name))
		}
	}
	return &oauth
}

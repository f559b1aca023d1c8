// Package doctor checks an installation, and says how to mend what is wrong.
package doctor

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/account/password"
	"github.com/gangway/gangway/internal/config"
)

const patience = 20 * time.Second

// Status is a check's result. Only Failed means that Gangway cannot do its work.
type Status string

// The results.
const (
	OK      Status = "ok"
	Warning Status = "warning"
	Failed  Status = "failed"
)

// Finding is the result of one check.
type Finding struct {
	Check  string `json:"check"`
	Status Status `json:"status"`
	Detail string `json:"detail"`
	Remedy string `json:"remedy,omitempty"`
}

// Options say what to check.
type Options struct {
	Environment []string       // as os.Environ has it
	SendTo      *account.Email // gets a test mail, if set
}

type examination struct {
	Options
	settings map[string]string
	findings []Finding
}

// Examine runs every check whose settings are in order.
func Examine(ctx context.Context, options Options) []Finding {
	e := &examination{Options: options, settings: make(map[string]string)}
	for _, entry := range options.Environment {
		name, value, _ := strings.Cut(entry, "=")
		if e.settings[name] = value; strings.HasPrefix(name, "GANGWAY_") && !config.Known(name) {
			e.note("settings", Warning, name+" is not a setting", "Check its spelling in docs/configuration.md.")
		}
	}
	e.checkSettings()
	for _, check := range []func(context.Context, *config.Env){e.postgres, e.redis, e.smtp, e.disposable} {
		ctx, cancel := context.WithTimeout(ctx, patience)
		check(ctx, e.env())
		cancel()
	}
	return e.findings
}

func (e *examination) ok(check, format string, args ...any) {
	e.note(check, OK, fmt.Sprintf(format, args...), "")
}

func (e *examination) note(check string, status Status, detail, remedy string) {
	e.findings = append(e.findings, Finding{Check: check, Status: status, Detail: account.OneLine(detail), Remedy: remedy})
}

// passes records err as a failure, if there is one.
func (e *examination) passes(check string, err error, remedy string) bool {
	if err != nil {
		e.note(check, Failed, err.Error(), remedy)
	}
	return err == nil
}

func (e *examination) env() *config.Env {
	return config.New(func(name string) string { return e.settings[name] })
}

func (e *examination) checkSettings() {
	env := e.env()
	env.DatabaseURL()
	env.Redis()
	env.Keyring()
	env.Logger(io.Discard)
	env.Listener("GANGWAY_OPS_LISTEN")
	env.Words()
	env.Worker()
	api, mail := env.API(), env.Mail()
	if err := env.Err(); err != nil {
		for fault := range strings.Lines(err.Error()) {
			e.note("settings", Failed, fault, "Correct this setting; docs/configuration.md describes it.")
		}
		return
	}
	e.ok("settings", "links in mails start with %s", mail.PublicURL)
	if api.Argon2.WeakerThan(password.Recommended) {
		e.note("settings", Warning, "password hashes are weaker than recommended", "Unset GANGWAY_ARGON2.")
	}
	if !api.RateLimits {
		e.note("settings", Warning, "rate limits are off", "Unset GANGWAY_RATE_LIMITS, unless a gateway limits for you.")
	}
}

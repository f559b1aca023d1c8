// Package config reads settings from the environment. A command asks for the
// groups that it uses and then for Err, which reports all bad ones at once.
package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/gangway/gangway/internal/config/textfile"
)

// Setting is one environment variable.
type Setting struct {
	Name     string
	Default  string
	Required bool
	Secret   bool // it may also come from the file that Name_FILE names
}

// Settings lists every setting. A test holds the documentation to it.
var Settings = []Setting{
	{Name: "GANGWAY_DATABASE_URL", Required: true, Secret: true},
	{Name: "GANGWAY_REDIS_URL", Required: true, Secret: true},
	{Name: "GANGWAY_REDIS_CA_FILE"},
	{Name: "GANGWAY_SECRET", Required: true, Secret: true},
	{Name: "GANGWAY_SECRET_PREVIOUS", Secret: true},
	{Name: "GANGWAY_TEMPLATES_DIR"},
	{Name: "GANGWAY_OPS_LISTEN"},
	{Name: "GANGWAY_LOG_LEVEL", Default: "info"},
	{Name: "GANGWAY_LOG_FORMAT", Default: "json"},

	{Name: "GANGWAY_LISTEN", Default: ":5000"},
	{Name: "GANGWAY_TLS_CERT"},
	{Name: "GANGWAY_TLS_KEY"},
	{Name: "GANGWAY_TRUSTED_PROXIES"},
	{Name: "GANGWAY_RATE_LIMITS", Default: "on"},
	{Name: "GANGWAY_ARGON2", Default: "m=19456,t=2,p=1"},
	{Name: "GANGWAY_HASH_CONCURRENCY"},
	{Name: "GANGWAY_DISPOSABLE_DOMAINS"},
	{Name: "GANGWAY_DISPOSABLE_REFRESH", Default: "1h"},
	{Name: "GANGWAY_PWNED_URL", Default: "https://api.pwnedpasswords.com"},
	{Name: "GANGWAY_MAIL_EVENTS_SECRET", Secret: true},

	{Name: "GANGWAY_SMTP_URL", Required: true, Secret: true},
	{Name: "GANGWAY_MAIL_FROM", Required: true},
	{Name: "GANGWAY_PUBLIC_URL", Required: true},
	{Name: "GANGWAY_SMTP_CA_FILE"},
	{Name: "GANGWAY_SMTP_HELO"},
	{Name: "GANGWAY_SMTP_RATE"},
	{Name: "GANGWAY_SMTP_TIMEOUT", Default: "15s"},
	{Name: "GANGWAY_SMTP_DATA_TIMEOUT", Default: "10m"},
	{Name: "GANGWAY_SMTP_FALLBACK_URL", Secret: true},
	{Name: "GANGWAY_SMTP_OAUTH_TOKEN_URL"},
	{Name: "GANGWAY_SMTP_OAUTH_CLIENT_ID"},
	{Name: "GANGWAY_SMTP_OAUTH_CLIENT_SECRET", Secret: true},
	{Name: "GANGWAY_SMTP_OAUTH_SCOPE"},
	{Name: "GANGWAY_SMTP_OAUTH_REFRESH_TOKEN", Secret: true},
	{Name: "GANGWAY_DKIM_KEY", Secret: true},
	{Name: "GANGWAY_DKIM_SELECTOR", Default: "gangway"},
	{Name: "GANGWAY_DKIM_DOMAIN"},
	{Name: "GANGWAY_WEBHOOK_ALLOW_PRIVATE", Default: "false"},
	{Name: "GANGWAY_JOB_LEASE", Default: "15s"},
	{Name: "GANGWAY_JOB_RETENTION", Default: "7d"},
	{Name: "GANGWAY_EVENT_RETENTION", Default: "30d"},
	{Name: "GANGWAY_SWEEP_INTERVAL", Default: "2s"},

	{Name: "GANGWAY_MONITOR_LISTEN", Default: "127.0.0.1:5001"},
	{Name: "GANGWAY_MONITOR_PASSWORD", Required: true, Secret: true},
	{Name: "GANGWAY_MONITOR_READ_ONLY", Default: "false"},

	{Name: "GANGWAY_DEV_INBOX_LISTEN", Default: "127.0.0.1:5002"},
	{Name: "GANGWAY_DEV_DEMO_LISTEN", Default: "127.0.0.1:5003"},
}

// Env reads settings and gathers their faults. No fault quotes a secret.
type Env struct {
	lookup func(string) string
	faults []error
}

// New returns an Env on a lookup such as os.Getenv.
func New(lookup func(string) string) *Env { return &Env{lookup: lookup} }

// FromProcess reads this process's environment.
func FromProcess() *Env { return New(os.Getenv) }

// Err returns all faults so far, or nil.
func (e *Env) Err() error { return errors.Join(e.faults...) }

// Has reports whether the setting was given.
func (e *Env) Has(name string) bool { return e.lookup(name)+e.lookup(name+"_FILE") != "" }

func (e *Env) fail(name string, err error) {
	if err != nil {
		e.faults = append(e.faults, fmt.Errorf("%s: %w", name, err))
	}
}

func (e *Env) text(name string) string {
	setting := find(name)
	value := strings.TrimSpace(e.lookup(name))
	if path := e.lookup(name + "_FILE"); setting.Secret && path != "" {
		content, err := textfile.Read(path)
		if errors.Is(err, fs.ErrPermission) {
			err = fmt.Errorf("%w; docs/deployment.md shows how to hand a file to a container or a systemd unit", err)
		}
		if value != "" {
			err = errors.New("set either this or " + name + ", not both")
		}
		if e.fail(name+"_FILE", err); err != nil {
			return ""
		}
		value = strings.TrimSpace(string(content))
	}
	if value != "" {
		return value
	}
	if setting.Required {
		e.fail(name, errors.New("this setting is required"))
	}
	return setting.Default
}

func find(name string) Setting {
	for _, setting := range Settings {
		if setting.Name == name {
			return setting
		}
	}
	panic("config: " + name + " is not in Settings")
}

// read returns the zero value for a setting that is unset or wrong.
func read[T any](e *Env, name string, parse func(string) (T, error)) (value T) {
	if text := e.text(name); text != "" {
		var err error
		value, err = parse(text)
		e.fail(name, err)
	}
	return value
}

// Known reports whether name is a setting.
func Known(name string) bool {
	return slices.ContainsFunc(Settings, func(s Setting) bool { return name == s.Name || s.Secret && name == s.Name+"_FILE" })
}

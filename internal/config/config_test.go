package config

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func valid() map[string]string {
	return map[string]string{
		"GANGWAY_DATABASE_URL": "postgres://u:p@db.test/d", "GANGWAY_REDIS_URL": "redis://redis.test", "GANGWAY_SECRET": strings.Repeat("s", 32),
		"GANGWAY_SMTP_URL": "smtp://mail.test", "GANGWAY_MAIL_FROM": "a@example.com", "GANGWAY_PUBLIC_URL": "https://id.example.com/",
		"GANGWAY_MONITOR_PASSWORD": "pw",
	}
}

func of(values map[string]string) *Env { return New(func(name string) string { return values[name] }) }

func readAll(e *Env) error {
	e.DatabaseURL()
	e.Redis()
	e.Keyring()
	e.Logger(io.Discard)
	e.Words()
	e.API()
	e.Mail()
	e.Worker()
	e.MonitorPassword()
	e.MonitorReadOnly()
	for _, name := range []string{"GANGWAY_OPS_LISTEN", "GANGWAY_MONITOR_LISTEN", "GANGWAY_DEV_INBOX_LISTEN", "GANGWAY_DEV_DEMO_LISTEN"} {
		e.Listener(name)
	}
	return e.Err()
}

func TestTheDocumentationListsExactlyTheSettingsThatAreRead(t *testing.T) {
	page, err := os.ReadFile("../../docs/configuration.md")
	require.NoError(t, err)
	var documented []Setting
	for _, row := range regexp.MustCompile("(?m)^\\| `(GANGWAY_\\w+)`( †)? \\| `?([^|`]*)`? \\|").FindAllStringSubmatch(string(page), -1) {
		setting := Setting{Name: row[1], Secret: row[2] != "", Required: row[3] == "required"}
		if row[3] != "required" && row[3] != "–" {
			setting.Default = row[3]
		}
		documented = append(documented, setting)
	}
	assert.ElementsMatch(t, Settings, documented)

	asked, values := map[string]bool{}, valid()
	require.NoError(t, readAll(New(func(name string) string { asked[name] = true; return values[name] })))
	for _, setting := range Settings {
		assert.True(t, asked[setting.Name], "nothing reads "+setting.Name)
	}
}

func TestAllBadSettingsAreReportedAtOnceWithoutTheirSecrets(t *testing.T) {
	bad := map[string]string{
		"GANGWAY_DATABASE_URL": "postgres://u:hunter2%zz@db", "GANGWAY_REDIS_URL": "redis://:hunter2/x@redis:6379", "GANGWAY_SECRET": "hunter2",
		"GANGWAY_SMTP_URL": "smtp://u:hunter2@mail?tls=maybe", "GANGWAY_MAIL_FROM": "Acme", "GANGWAY_PUBLIC_URL": "https://id.example.com/api/v1/",
		"GANGWAY_LISTEN": "5000", "GANGWAY_ARGON2": "m=1,t=1,p=1", "GANGWAY_TRUSTED_PROXIES": "10.0.0.0/8,lan", "GANGWAY_RATE_LIMITS": "half",
		"GANGWAY_SMTP_RATE": "14", "GANGWAY_JOB_LEASE": "15", "GANGWAY_DKIM_KEY": "hunter2", "GANGWAY_TLS_CERT": "only.pem",
		"GANGWAY_TEMPLATES_DIR": "/no/such/folder", "GANGWAY_MONITOR_PASSWORD": "",
	}
	err := readAll(of(bad))
	for name := range bad {
		require.ErrorContains(t, err, name)
	}
	assert.NotContains(t, err.Error(), "hunter2")
}

func TestSecretsComeFromFiles(t *testing.T) {
	file := filepath.Join(t.TempDir(), "password")
	require.NoError(t, os.WriteFile(file, []byte("\ufeffopen sesame\r\n"), 0o600))
	values := map[string]string{"GANGWAY_MONITOR_PASSWORD_FILE": file}
	assert.Equal(t, "open sesame", of(values).MonitorPassword())

	values["GANGWAY_MONITOR_PASSWORD"] = "other"
	env := of(values)
	env.MonitorPassword()
	require.ErrorContains(t, env.Err(), "not both")
}

func TestValues(t *testing.T) {
	values := valid()
	values["GANGWAY_SMTP_RATE"], values["GANGWAY_TRUSTED_PROXIES"] = "600 / m", "10.0.0.0/8, ::1"
	values["GANGWAY_REDIS_URL"] = "rediss://acl:p%40ss@redis.test:6380/2"
	env := of(values)
	mail, redis := env.Mail(), env.Redis().Client()
	defer redis.Close()

	assert.Equal(t, 168*time.Hour, env.Worker().Retention)
	assert.Equal(t, 100*time.Millisecond, mail.Gap)
	assert.Equal(t, "https://id.example.com", mail.PublicURL)
	assert.Equal(t, "id.example.com", mail.Mailer.Hello)
	assert.Equal(t, []string{"10.0.0.0/8", "::1/128"}, env.API().TrustedProxies)
	assert.Equal(t, "acl:p@ss", redis.Options().Username+":"+redis.Options().Password)
	assert.NotNil(t, redis.Options().TLSConfig)
}

func TestHalfOfXOAUTH2IsRefused(t *testing.T) {
	const login, service = "smtp://hello@example.com@mail.example.com", "https://id.example.com/token"
	for want, settings := range map[string][4]string{
		"":                                 {login, service, "id", "secret"},
		"set GANGWAY_SMTP_OAUTH_TOKEN_URL": {login},
		"CLIENT_SECRET: XOAUTH2 needs it":  {login, service, "id"},
		"TOKEN_URL: XOAUTH2 needs it":      {login, "", "id", "secret"},
		"no server uses it":                {"smtp://user:password@mail.example.com", service, "id", "secret"},
	} {
		values := valid()
		for i, name := range []string{"URL", "OAUTH_TOKEN_URL", "OAUTH_CLIENT_ID", "OAUTH_CLIENT_SECRET"} {
			values["GANGWAY_SMTP_"+name] = settings[i]
		}
		if err := readAll(of(values)); want == "" {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, want)
		}
	}
}

func FuzzSettings(f *testing.F) {
	// These name files, or are parsed by pgx, which opens the files that they name.
	readsFiles := regexp.MustCompile(`_DIR|_FILE|_TLS_|DATABASE`)
	for i, setting := range Settings {
		for _, seed := range []string{setting.Default, valid()[setting.Name], "smtps://a:b@c@[::1]:1/", "\x00=,/"} {
			f.Add(uint8(i), seed)
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, value string) {
		name, values := Settings[int(which)%len(Settings)].Name, valid()
		if !readsFiles.MatchString(name) {
			values[name] = value
		}
		env := of(values)
		env.Redis()
		env.Keyring()
		env.Worker()
		api, mail := env.API(), env.Mail()
		if err := env.Err(); err != nil {
			require.ErrorContains(t, err, name)
			return
		}
		require.GreaterOrEqual(t, api.Argon2.MemoryKiB, 8*uint32(api.Argon2.Lanes))
		require.Positive(t, api.HashConcurrency)
		require.NotRegexp(t, `[\r\n]`, mail.Mailer.Hello+mail.Mailer.From.String()+mail.PublicURL+mail.Mailer.Server.Address())
	})
}

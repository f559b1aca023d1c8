package main

import (
	"cmp"
	"fmt"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/store"
)

// devSettings overrule the environment, so that `gangway dev` in a shell that is
// set up for production reaches none of its servers.
type devSettings map[string]string

var devDefaults = map[string]string{
	"GANGWAY_LISTEN":                "127.0.0.1:5000",
	"GANGWAY_MAIL_FROM":             "Gangway <gangway@example.com>",
	"GANGWAY_LOG_FORMAT":            "text",
	"GANGWAY_WEBHOOK_ALLOW_PRIVATE": "true",
}

func (s devSettings) lookup(name string) string {
	if _, overruled := s[strings.TrimSuffix(name, "_FILE")]; overruled {
		return s[name]
	}
	return cmp.Or(os.Getenv(name), devDefaults[name])
}

func (d *dev) completeSettings() error {
	secret, err := devstack.Secret(filepath.Join(d.dir, "secret"))
	d.settings = devSettings{
		"GANGWAY_DATABASE_URL": d.postgres.URL,
		"GANGWAY_REDIS_URL":    d.redis.URL,
		"GANGWAY_SMTP_URL":     "smtp://" + d.smtp.Addr().String() + "?tls=none",
		"GANGWAY_SECRET":       secret,
		"GANGWAY_PUBLIC_URL":   webURL(d.api),
		"GANGWAY_MAIL_FROM":    d.settings.lookup("GANGWAY_MAIL_FROM"),
		"GANGWAY_TLS_CERT":     "",
		"GANGWAY_TLS_KEY":      "",
	}
	for _, setting := range config.Settings { // no mail may leave by a real server
		if setting.Name == "GANGWAY_SMTP_FALLBACK_URL" || strings.HasPrefix(setting.Name, "GANGWAY_SMTP_OAUTH_") {
			d.settings[setting.Name] = ""
		}
	}
	return err
}

// writeEnvFile lets a second shell use the other commands, and the requests in the docs.
func (d *dev) writeEnvFile(keys store.APIKeys) error {
	exports := map[string]string{
		"API": webURL(d.api) + "/api/v1", "INBOX": webURL(d.inbox),
		"APP": demoID.String(), "READ_KEY": keys.Read, "WRITE_KEY": keys.Write,
	}
	maps.Copy(exports, d.settings)
	var file strings.Builder
	for _, name := range slices.Sorted(maps.Keys(exports)) {
		if value := exports[name]; value != "" {
			fmt.Fprintf(&file, "export %s='%s'\n", name, strings.ReplaceAll(value, "'", `'\''`))
		}
	}
	return os.WriteFile(filepath.Join(d.dir, "env"), []byte(file.String()), 0o600)
}

func tcpAddress(listener net.Listener) *net.TCPAddr {
	address, _ := listener.Addr().(*net.TCPAddr)
	return address
}

func webURL(listener net.Listener) string {
	address := tcpAddress(listener)
	if address.IP.IsUnspecified() {
		return "http://" + devstack.Loopback(address.Port)
	}
	return "http://" + address.String()
}

package config

import (
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/config/textfile"
)

func parseDatabaseURL(s string) (string, error) {
	if _, err := pgxpool.ParseConfig(s); err != nil { // its text may quote the password
		return "", errors.New("use the form postgres://user:password@host:5432/database, with special characters percent-encoded, and check any files and options that it names")
	}
	return s, nil
}

func parseSecret(s string) (string, error) {
	if utf8.RuneCountInString(s) < 32 {
		return "", errors.New("use 32 characters or more, such as the output of `openssl rand -hex 32`")
	}
	return s, nil
}

func parseSwitch(s string) (bool, error) {
	switch strings.ToLower(s) {
	case "on", "true", "yes", "1":
		return true, nil
	case "off", "false", "no", "0":
		return false, nil
	}
	return false, fmt.Errorf("%q is neither on nor off", s)
}

func parseCount(s string) (int, error) {
	count, err := strconv.Atoi(s)
	if err != nil || count < 1 || count > 1_000_000 {
		return 0, fmt.Errorf("%q is not a number from 1 to 1000000", s)
	}
	return count, nil
}

// ParseDuration is time.ParseDuration that also takes whole days, such as 7d.
func ParseDuration(s string) (time.Duration, error) {
	number, inDays := strings.CutSuffix(s, "d")
	if days, err := strconv.ParseUint(number, 10, 16); inDays && err == nil {
		return time.Duration(days) * 24 * time.Hour, nil
	}
	return time.ParseDuration(s)
}

func atLeast(shortest time.Duration) func(string) (time.Duration, error) {
	return func(s string) (time.Duration, error) {
		d, err := ParseDuration(s)
		if err != nil || d < shortest {
			return 0, fmt.Errorf("%q is not a duration of %s or more, such as 30s, 12h or 7d", s, shortest)
		}
		return d, nil
	}
}

// parseRate turns "14/s" into the gap between two mails.
func parseRate(s string) (time.Duration, error) {
	number, unit, _ := strings.Cut(strings.ReplaceAll(s, " ", ""), "/")
	count, err := parseCount(number)
	period := map[string]time.Duration{"s": time.Second, "m": time.Minute, "h": time.Hour}[unit]
	if err != nil || period == 0 {
		return 0, fmt.Errorf("%q is not a rate such as 14/s, 600/m or 5000/h", s)
	}
	return period / time.Duration(count), nil
}

func parseListen(s string) (string, error) {
	_, port, err := net.SplitHostPort(s)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return "", fmt.Errorf("%q is not an address such as :5000 or 127.0.0.1:5000", s)
	}
	return s, nil
}

func parsePublicURL(s string) (*url.URL, error) {
	if _, err := account.WebURL(s); err != nil || strings.ContainsAny(s, "?#") || strings.HasSuffix(strings.TrimRight(s, "/"), "/api/v1") {
		return nil, errors.New("use the URL under which people reach Gangway, without /api/v1, such as https://accounts.example.com")
	}
	return url.Parse(strings.TrimRight(account.Trim(s), "/"))
}

func parseProxies(s string) ([]string, error) {
	var networks []string
	for entry := range strings.FieldsSeq(strings.ReplaceAll(s, ",", " ")) {
		network, err := netip.ParsePrefix(entry)
		if ip, ipErr := netip.ParseAddr(entry); ipErr == nil {
			network, err = ip.Prefix(ip.BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("%q is not an address or a network such as 10.0.0.0/8", entry)
		}
		networks = append(networks, network.String())
	}
	return networks, nil
}

func parseHostName(s string) (string, error) {
	if strings.ContainsFunc(s, func(r rune) bool { return r <= ' ' || r > '~' || r == ';' }) {
		return "", fmt.Errorf("%q is not a name in ASCII without spaces", s)
	}
	return s, nil
}

func parseLevel(s string) (level slog.Level, err error) {
	if level.UnmarshalText([]byte(s)) != nil {
		return level, fmt.Errorf("%q is not debug, info, warn or error", s)
	}
	return level, nil
}

func loadAuthorities(path string) (*x509.CertPool, error) {
	pem, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s holds no certificate in PEM format", path)
	}
	return pool, nil
}

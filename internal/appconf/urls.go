package appconf

import (
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/idna"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

const (
	tokenMark = "{token}"
	codeMark  = "{code}"
)

// FillLink puts a token or referral code into one of an app's link URLs.
func FillLink(pattern, value string) string {
	return strings.NewReplacer(tokenMark, value, codeMark, value).Replace(pattern)
}

func linkPattern(mark string) func(string) (string, error) {
	return func(s string) (string, error) {
		if !strings.Contains(s, mark) {
			return "", problem.New("invalid", "The URL must hold %s, as in https://example.com/page?t=%s.", mark, mark)
		}
		return account.WebURL(s)
	}
}

// ParseOrigin returns an origin as browsers spell it.
func ParseOrigin(s string) (string, error) {
	invalid := problem.New("invalid", "Use a scheme and a host without a path, such as https://app.example.com.")
	s, err := account.Line(300)(s)
	if err != nil {
		return "", err
	}
	u, err := url.Parse(strings.ToLower(strings.TrimSuffix(s, "/")))
	if err != nil || u.Scheme == "" || u.Hostname() == "" || u.User != nil || u.Path+u.RawQuery+u.Fragment != "" {
		return "", invalid
	}
	host := u.Host
	if u.Scheme == "http" && u.Port() == "80" || u.Scheme == "https" && u.Port() == "443" {
		host = strings.TrimSuffix(host, ":"+u.Port())
	}
	if !account.IsASCII(host) {
		ascii, err := idna.Lookup.ToASCII(u.Hostname())
		if err != nil {
			return "", invalid
		}
		host = strings.Replace(host, u.Hostname(), ascii, 1)
	}
	if strings.Contains(host, "*") {
		return "", problem.New("invalid", "Wildcards are not supported. List each origin.")
	}
	return u.Scheme + "://" + host, nil
}

// parseRedirectURL allows the private schemes of native apps, but none that runs code.
func parseRedirectURL(s string) (string, error) {
	s, err := account.Line(2000)(s)
	if err != nil {
		return "", err
	}
	u, err := url.Parse(s)
	if err != nil || u.Host+u.Path == "" || strings.Contains(s, "#") ||
		slices.Contains([]string{"", "javascript", "vbscript", "data", "blob", "file"}, u.Scheme) {
		return "", problem.New("invalid", "Use an absolute URL without a #, such as https://app.example.com/callback.")
	}
	return s, nil
}

package appconf

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

const (
	tokenMark = "{token}"
	codeMark  = "{code}"
)

// Issuer returns the URL under which an app's hosted pages and its OpenID Connect endpoints lie.
func Issuer(publicURL string, app uuid.UUID) string { return publicURL + "/a/" + app.String() }

// ReferralLink returns where a referral code leads: to the app's own sign-up page if it has one, or else to the hosted one.
func (s *Settings) ReferralLink(issuer, code string) string {
	return Link(s.ReferralURL, issuer+"/sign-up?ref=", code)
}

// FillLink puts a token or referral code into one of an app's link URLs.
func FillLink(pattern, value string) string {
	return strings.NewReplacer(tokenMark, value, codeMark, value).Replace(pattern)
}

// Link returns the URL for a token: that of the app's own page if it has one, or else the one that starts with hosted.
func Link(ownPage *string, hosted, token string) string {
	if ownPage != nil {
		return FillLink(*ownPage, token)
	}
	return hosted + token
}

func linkPattern(mark string) func(string) (string, error) {
	return func(s string) (string, error) {
		if !strings.Contains(s, mark) {
			return "", problem.New("invalid", "The URL must hold %s, as in https://example.com/page?t=%s.", mark, mark)
		}
		u, err := url.Parse(FillLink(account.Trim(s), "x"))
		if err != nil || !isAppScheme(u.Scheme) {
			return account.WebURL(s)
		}
		if u.Opaque != "" || strings.ContainsFunc(account.Trim(s), unicode.IsSpace) {
			return "", problem.New("invalid", "Use a URL such as https://example.com/page?t=%s, or acme://page/%s for a native app.", mark, mark)
		}
		return account.Line(2000)(s)
	}
}

// parseAppURL takes a web URL, or one of a native app.
func parseAppURL(s string) (string, error) {
	if u, err := url.Parse(account.Trim(s)); err == nil && isAppScheme(u.Scheme) && u.Opaque == "" {
		return account.Line(2000)(s)
	}
	return account.WebURL(s)
}

// WithQuery adds parameters to a URL that may have some. A space is written as %20,
// because clients that use decodeURIComponent would not turn a + back into one.
func WithQuery(target string, query url.Values) string {
	if len(query) == 0 {
		return target
	}
	target, fragment, hasFragment := strings.Cut(target, "#")
	separator := "?"
	if strings.Contains(target, "?") {
		separator = "&"
	}
	if target += separator + strings.ReplaceAll(query.Encode(), "+", "%20"); hasFragment {
		target += "#" + fragment
	}
	return target
}

// isSafeScheme refuses the schemes that run code or read local files.
func isSafeScheme(scheme string) bool {
	return !slices.Contains([]string{"", "javascript", "vbscript", "data", "blob", "file"}, scheme)
}

// isAppScheme reports whether a scheme may be one that a native app has registered for itself.
func isAppScheme(scheme string) bool {
	return isSafeScheme(scheme) && !webScheme.MatchString(scheme)
}

// webScheme also matches the usual typos, which would otherwise pass as an app's scheme and put a dead link into every mail.
var webScheme = regexp.MustCompile(`^(h*t+p+s*|h+t+s|h+t+sp)$`)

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
		ascii, err := account.ASCIIDomain(u.Hostname())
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
	if err != nil || u.Host+u.Path == "" || strings.Contains(s, "#") || !isSafeScheme(u.Scheme) {
		return "", problem.New("invalid", "Use an absolute URL without a #, such as https://app.example.com/callback.")
	}
	return s, nil
}

// loopbackURL splits a URL on a loopback address around its port. The name localhost does not count, because it may lead elsewhere.
var loopbackURL = regexp.MustCompile(`^(http://(?:127\.0\.0\.1|\[::1\]))(?::\d{1,5})?([/?].*)?$`)

// AllowsRedirect reports whether a sign-in may lead to the URL. It must be exactly a registered one, except
// for the port on a loopback address: a native app listens on whichever is free (RFC 8252, section 7.3).
func (s *Settings) AllowsRedirect(asked string) bool {
	withoutPort := func(u string) string { return loopbackURL.ReplaceAllString(u, "$1$2") }
	return slices.ContainsFunc(s.RedirectURLs, func(registered string) bool { return withoutPort(registered) == withoutPort(asked) })
}

// AllowsAfterSignOut reports whether a sign-out may lead to the URL.
func (s *Settings) AllowsAfterSignOut(asked string) bool {
	return s.AllowsRedirect(asked) || s.AppURL != nil && strings.TrimSuffix(*s.AppURL, "/") == strings.TrimSuffix(asked, "/")
}

package mailer

import (
	"cmp"
	"errors"
	"net"
	"net/url"
	"strconv"
	"strings"
)

// Security is how the connection is encrypted.
type Security int

// The choices. There is no "STARTTLS if offered", because an attacker could then remove the offer.
const (
	StartTLS Security = iota
	ImplicitTLS
	Plaintext
)

func (s Security) String() string { return [...]string{"STARTTLS", "implicit TLS", "no TLS"}[s] }

// Server is where mail goes.
type Server struct {
	Host, Port     string
	Security       Security
	User, Password string
	OAuth          *OAuth // in place of the password
}

// Address returns host and port.
func (s Server) Address() string { return net.JoinHostPort(s.Host, s.Port) }

// ParseURL reads smtp:// and smtps:// URLs. The login runs to the last @, so a
// password works with its @, /, : and # percent-encoded or as they are.
func ParseURL(raw string) (Server, error) { return ParseURLWith(raw, nil) }

// ParseURLWith is ParseURL, but a user without a password logs in with oauth, unless that is nil.
func ParseURLWith(raw string, oauth *OAuth) (Server, error) {
	invalid := errors.New("use smtp://user:password@host:587, smtps://user:password@host:465 or smtp://host:25?tls=none")
	scheme, rest, _ := strings.Cut(raw, "://")
	var server Server
	if at := strings.LastIndexByte(rest, '@'); at >= 0 {
		user, password, _ := strings.Cut(rest[:at], ":")
		server.User, server.Password, rest = unescape(user), unescape(password), rest[at+1:]
		if server.Password == "" {
			server.OAuth = oauth
		}
		if server.User == "" || server.Password == "" && oauth == nil {
			return Server{}, errors.New("give both a user and a password, or neither; for XOAUTH2, set GANGWAY_SMTP_OAUTH_TOKEN_URL")
		}
	}
	u, err := url.Parse(scheme + "://" + rest)
	if err != nil || u.User != nil || u.Hostname() == "" || strings.Trim(u.Path, "/")+u.Fragment != "" {
		return Server{}, invalid
	}
	server.Host = u.Hostname()
	switch u.Scheme + "?" + u.RawQuery {
	case "smtp?":
		server.Security, server.Port = StartTLS, cmp.Or(u.Port(), "587")
	case "smtps?":
		server.Security, server.Port = ImplicitTLS, cmp.Or(u.Port(), "465")
	case "smtp?tls=none":
		server.Security, server.Port = Plaintext, cmp.Or(u.Port(), "25")
	default:
		return Server{}, invalid
	}
	if port, err := strconv.ParseUint(server.Port, 10, 16); err != nil || port == 0 {
		return Server{}, invalid
	}
	return server, nil
}

// unescape takes text that is not valid percent-encoding literally.
func unescape(text string) string {
	if decoded, err := url.PathUnescape(text); err == nil {
		return decoded
	}
	return text
}

// HelloName makes a host fit for EHLO. Servers refuse "localhost" and other
// bare names, but must take an address in brackets.
func HelloName(host string) string {
	switch ip := net.ParseIP(host); {
	case ip.To4() != nil:
		return "[" + host + "]"
	case ip != nil:
		return "[IPv6:" + host + "]"
	case !strings.Contains(host, "."):
		return "[127.0.0.1]"
	}
	return host
}

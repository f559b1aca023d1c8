package web

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
	"unicode"

	"github.com/google/uuid"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/fields"
	"github.com/gangway/gangway/internal/problem"
	"github.com/gangway/gangway/store"
)

const maxBody = 64 << 10

// Body reads the request's JSON object.
func (c *Call) Body() (*fields.Reader, error) {
	if !strings.EqualFold(c.ContentType(), "application/json") {
		return nil, problem.New("unsupported_media_type", "Send the body as application/json.").On("Content-Type")
	}
	content, err := c.Content(maxBody)
	if err != nil {
		return nil, err
	}
	c.body, err = fields.FromJSON(content)
	return c.body, err
}

// Form reads the request's body as an HTML form.
func (c *Call) Form() (url.Values, error) {
	content, err := c.Content(maxBody)
	if err != nil {
		return nil, err
	}
	form, err := url.ParseQuery(string(content))
	if err != nil {
		return nil, problem.New("invalid_form", "The form cannot be read.")
	}
	return form, nil
}

// Content returns a body of at most limit bytes. It reads to the body's end, because net/http notices a client that leaves only after that.
func (c *Call) Content(limit int64) ([]byte, error) {
	c.bodyRead = true
	if encoding := c.GetHeader("Content-Encoding"); encoding != "" && !strings.EqualFold(encoding, "identity") {
		return nil, problem.New("unsupported_encoding", "Send the body uncompressed.").On("Content-Encoding")
	}
	var content []byte
	var err error
	if c.Request.ContentLength <= limit {
		content, err = io.ReadAll(io.LimitReader(c.Request.Body, limit+1))
	}
	switch {
	case c.Request.ContentLength > limit || int64(len(content)) > limit:
		err = problem.New("too_large", "The body may have at most %d KiB.", limit>>10)
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = problem.New("too_slow", "The body did not arrive in time.")
	case err != nil:
		err = problem.New("incomplete_body", "The body broke off before its end.")
	default:
		return content, nil
	}
	c.Header("Connection", "close") // or net/http would wait for the rest of the body
	return nil, err
}

// ReadQuery is a step that refuses a malformed query. Go would otherwise drop its bad parts silently.
func ReadQuery(c *Call) (err error) {
	if c.queryValues, err = url.ParseQuery(c.Request.URL.RawQuery); err != nil {
		return problem.New("invalid_query", "The query cannot be read. Percent-encode any %% or ; in its values.")
	}
	c.query = fields.FromValues(c.queryValues)
	return nil
}

// QueryFields returns the query that ReadQuery has read.
func (c *Call) QueryFields() *fields.Reader { return c.query }

// CanonicalQuery returns that query with its parameters sorted.
func (c *Call) CanonicalQuery() string { return c.queryValues.Encode() }

// PathText returns a parameter of the path, unescaped.
func (c *Call) PathText(name string) string {
	value, _ := url.PathUnescape(c.Param(name)) // net/http has refused bad escapes
	return value
}

// PathID reads a record's id from the path. For text that is no id it returns store.ErrNotFound.
func (c *Call) PathID(name string) (uuid.UUID, error) {
	id, err := account.ParseID(c.PathText(name))
	if err != nil {
		return uuid.Nil, store.ErrNotFound
	}
	return id, nil
}

// PathToken reads a link's token from the path.
func (c *Call) PathToken(name string) string {
	token, _ := ParseLinkToken(c.PathText(name))
	return token
}

// ParseLinkToken drops the punctuation that mail programs and people add when they copy a link. It never fails.
func ParseLinkToken(s string) (string, error) {
	return strings.ToLower(strings.TrimFunc(s, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })), nil
}

// IsWrite reports whether the request's method may change something.
func (c *Call) IsWrite() bool {
	return c.Request.Method != http.MethodGet && c.Request.Method != http.MethodHead
}

// BearerToken returns the token in the Authorization header, or "".
func (c *Call) BearerToken() string {
	if scheme, token, _ := strings.Cut(c.GetHeader("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}

// SeeOther sends the browser on. Unlike Gin's Redirect it leaves the URL as it is, and ends the route for any method.
func (c *Call) SeeOther(target string) error {
	c.Header("Location", target)
	c.AbortWithStatus(http.StatusSeeOther)
	return nil
}

// Parameters returns the form of a POST, or else the query.
func (c *Call) Parameters() (url.Values, error) {
	if c.IsWrite() {
		return c.Form()
	}
	err := ReadQuery(c)
	return c.queryValues, err
}

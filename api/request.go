package api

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

// body reads the request's JSON object.
func (c *call) body() (*fields.Reader, error) {
	if !strings.EqualFold(c.ContentType(), "application/json") {
		return nil, problem.New("unsupported_media_type", "Send the body as application/json.").On("Content-Type")
	}
	content, err := c.content()
	if err != nil {
		return nil, err
	}
	return fields.FromJSON(content)
}

// content reads to the body's end. Only from then on does net/http notice a client that leaves.
func (c *call) content() ([]byte, error) {
	if c.received != nil {
		return c.received, nil
	}
	if encoding := c.GetHeader("Content-Encoding"); encoding != "" && !strings.EqualFold(encoding, "identity") {
		return nil, problem.New("unsupported_encoding", "Send the body uncompressed.").On("Content-Encoding")
	}
	var content []byte
	var err error
	if c.Request.ContentLength <= maxBody {
		content, err = io.ReadAll(io.LimitReader(c.Request.Body, maxBody+1))
	}
	switch {
	case c.Request.ContentLength > maxBody || len(content) > maxBody:
		err = problem.New("too_large", "The body may have at most 64 KiB.")
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = problem.New("too_slow", "The body did not arrive in time.")
	case err != nil:
		err = problem.New("incomplete_body", "The body broke off before its end.")
	default:
		c.received = content
		return content, nil
	}
	c.Header("Connection", "close") // instead of waiting for the rest
	return nil, err
}

func (c *call) param(name string) string {
	value, _ := url.PathUnescape(c.Param(name)) // net/http has refused bad escapes
	return value
}

// id reads a record's id from the path. What is no id names no record.
func (c *call) id(name string) (uuid.UUID, error) {
	id, err := account.ParseID(c.param(name))
	if err != nil {
		return uuid.Nil, store.ErrNotFound
	}
	return id, nil
}

func (c *call) isWrite() bool {
	return c.Request.Method != http.MethodGet && c.Request.Method != http.MethodHead
}

// linkToken drops what mail programs and people add when they copy a link.
func linkToken(s string) (string, error) {
	return strings.ToLower(strings.TrimFunc(s, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })), nil
}

func (c *call) token(name string) string {
	token, _ := linkToken(c.param(name))
	return token
}

// verbatim is for values that the client wants back exactly as it sent them.
func verbatim(s string) (string, error) {
	_, err := account.Line(2000)("." + s + ".")
	return s, err
}

// readPage reads the paging of a list, and returns all problems of the query so far.
func readPage(query *fields.Reader) (store.Page, error) {
	page := store.Page{After: fields.Optional(query, "after", account.ParseID)}
	page.Number, _ = query.Int("page", 1, 1_000_000)
	page.Limit, _ = query.Int("limit", 1, 100)
	total, given := query.Bool("total")
	page.SkipTotal = given && !total
	return page, query.Err()
}

// list answers with one page of what fetch finds.
func list[T any](c *call, kind string, query *fields.Reader, fetch func(store.Page) (store.List[T], error)) error {
	page, err := readPage(query)
	if err != nil {
		return err
	}
	found, err := fetch(page)
	return sendList(c, kind, found, err)
}

func (c *call) filters() *fields.Reader { return fields.FromValues(c.query) }

// Package breaches asks the range API of Pwned Passwords whether a password has leaked.
package breaches

import (
	"bufio"
	"context"
	"crypto/sha1" //nolint:gosec // the range API is defined on SHA-1, and nothing is stored
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/time/rate"

	"github.com/gangway/gangway/internal/metrics"
)

const (
	// patience leaves time to go on within a second.
	patience      = 800 * time.Millisecond
	prefixLength  = 5
	largestAnswer = 1 << 20 // a padded one has about 100 KiB
)

// Client is safe for concurrent use.
type Client struct {
	rangeURL string
	log      *slog.Logger
	warning  rate.Sometimes
}

// New takes the service's URL, with or without /range at its end.
func New(service string, log *slog.Logger) *Client {
	metrics.BreachChecks.WithLabelValues("unavailable") // an alert must see the first failure
	base := strings.TrimSuffix(strings.TrimRight(service, "/"), "/range")
	return &Client{rangeURL: base + "/range/", log: log, warning: rate.Sometimes{Interval: time.Minute}}
}

// Has reports whether the password is known from a breach. If the service is slow or away, it returns false.
func (c *Client) Has(ctx context.Context, password string) bool {
	asking, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	// Both spellings would open the account, because passwords are hashed in NFC.
	for _, spelling := range slices.Compact([]string{password, norm.NFC.String(password)}) {
		found, err := c.ask(asking, spelling)
		switch {
		case ctx.Err() != nil:
			return false // the caller has left, which says nothing about the service
		case err != nil:
			metrics.BreachChecks.WithLabelValues("unavailable").Inc()
			c.warning.Do(func() {
				c.log.Warn("a password was not checked for breaches: GANGWAY_PWNED_URL does not work", "error", err)
			})
			return false
		case found:
			metrics.BreachChecks.WithLabelValues("breached").Inc()
			return true
		}
	}
	metrics.BreachChecks.WithLabelValues("clean").Inc()
	return false
}

// Try returns why the service does not work, or nil.
func (c *Client) Try(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	_, err := c.ask(ctx, "")
	return err
}

func (c *Client) ask(ctx context.Context, password string) (bool, error) {
	digest := fmt.Sprintf("%X", sha1.Sum([]byte(password))) //nolint:gosec // see the import
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.rangeURL+digest[:prefixLength], nil)
	if err != nil {
		return false, withoutURL(err)
	}
	request.Header.Set("User-Agent", "Gangway")
	request.Header.Set("Add-Padding", "true") // or the answer's size would give the prefix away
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return false, withoutURL(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return false, fmt.Errorf("the answer has status %d", response.StatusCode)
	}
	return lists(http.MaxBytesReader(nil, response.Body, largestAnswer), digest[prefixLength:])
}

// lists reads lines of SUFFIX:COUNT. Those with a count of 0 are padding.
func lists(answer io.Reader, suffix string) (found bool, err error) {
	lines := bufio.NewScanner(answer)
	for lines.Scan() {
		line := strings.TrimSpace(strings.TrimPrefix(lines.Text(), "\ufeff"))
		listed, times, _ := strings.Cut(line, ":")
		count, countErr := strconv.Atoi(times)
		if line != "" && countErr != nil {
			err = errors.New("the answer is no list of hashes")
		}
		found = found || count > 0 && strings.EqualFold(listed, suffix)
	}
	if found {
		return true, nil
	}
	return false, errors.Join(err, lines.Err())
}

// withoutURL keeps the hash's prefix out of the log.
func withoutURL(err error) error {
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err
	}
	return err
}

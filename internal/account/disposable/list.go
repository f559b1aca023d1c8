// Package disposable keeps the operator's list of throwaway mail domains up to date.
package disposable

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/metrics"
)

const (
	largestList   = 8 << 20 // the largest public one has 3 MiB
	fetchPatience = 10 * time.Second
	retryAfter    = time.Minute
	// fileInterval is short, because looking whether a file has changed costs nothing.
	fileInterval = 2 * time.Second
)

// List is safe for concurrent use. A nil List is empty.
type List struct {
	source   string
	interval time.Duration
	domains  atomic.Pointer[[]string] // sorted, which takes less memory than a map
	lastFile os.FileInfo              // of the last good read
}

// Open takes a path, which it reads at once, or a URL, which Start fetches at the interval.
func Open(source string, interval time.Duration) (*List, error) {
	l := &List{source: source, interval: interval}
	if l.isURL() {
		_, err := account.WebURL(source)
		return l, err
	}
	l.interval = min(interval, fileInterval)
	return l, l.Refresh(context.Background())
}

func (l *List) isURL() bool { return strings.Contains(l.source, "://") }

// Len returns the number of domains. It is 0 until the first good refresh.
func (l *List) Len() int {
	if l == nil || l.domains.Load() == nil {
		return 0
	}
	return len(*l.domains.Load())
}

// Has reports whether the address is at a listed domain, or at a subdomain of one.
func (l *List) Has(email account.Email) bool {
	return l.Len() > 0 && email.IsAt(func(domain string) bool {
		_, found := slices.BinarySearch(*l.domains.Load(), domain)
		return found
	})
}

// Start returns after a first refresh, good or not, and goes on refreshing until ctx ends.
func (l *List) Start(ctx context.Context, log *slog.Logger) {
	if l == nil {
		return
	}
	var lastFailure string
	refresh := func() (wait time.Duration) {
		err := l.Refresh(ctx)
		if err == nil || ctx.Err() != nil {
			lastFailure = ""
			return l.interval
		}
		metrics.DisposableRefreshFailures.Inc()
		if err.Error() != lastFailure {
			log.Warn("GANGWAY_DISPOSABLE_DOMAINS was not refreshed, so the last good list stays", "error", err, "domains", l.Len())
		}
		lastFailure = err.Error()
		return min(l.interval, retryAfter)
	}
	timer := time.NewTimer(refresh())
	go func() {
		for {
			select {
			case <-timer.C:
				timer.Reset(refresh())
			case <-ctx.Done():
				return
			}
		}
	}()
}

// Refresh replaces the list. After an error it stays as it was. Only one goroutine may refresh at a time.
func (l *List) Refresh(ctx context.Context) error {
	if l.isURL() {
		return l.fetch(ctx)
	}
	file, err := os.Open(l.source)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || isUnchanged(l.lastFile, info) {
		return err
	}
	if err := l.replace(file); err != nil {
		return fmt.Errorf("%s: %w", l.source, err)
	}
	l.lastFile = info
	return nil
}

func isUnchanged(before, now os.FileInfo) bool {
	return before != nil && os.SameFile(before, now) && before.ModTime().Equal(now.ModTime()) && before.Size() == now.Size()
}

func (l *List) fetch(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, fetchPatience)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, l.source, nil)
	if err != nil {
		return err
	}
	request.Header.Set("User-Agent", "Gangway")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		failure, _ := errors.AsType[*url.Error](err) // Do returns no other kind
		return failure.Err                           // the URL may hold a token
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the answer has status %d", response.StatusCode)
	}
	return l.replace(response.Body)
}

func (l *List) replace(source io.Reader) error {
	content, err := io.ReadAll(io.LimitReader(source, largestList+1))
	if err != nil {
		return err
	}
	if len(content) > largestList {
		return fmt.Errorf("it is larger than %d MiB", largestList>>20)
	}
	domains, err := parse(content)
	if err != nil {
		return err
	}
	l.domains.Store(&domains)
	metrics.DisposableDomains.Set(float64(len(domains)))
	return nil
}

// Package webhook posts events, signed by the Standard Webhooks specification.
package webhook

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/gangway/gangway/internal/tracing"
)

const deadline = 10 * time.Second

// ErrBusy means that the receiver already has its share of our connections.
var ErrBusy = errors.New("the receiver is busy with earlier deliveries")

// Delivery is one event for one receiver.
type Delivery struct {
	ID      string // the same on every try
	URL     string
	Secrets []string // each adds a signature
	Body    []byte
}

// Sender is safe for concurrent use.
type Sender struct {
	client    *http.Client
	receivers receivers
}

// NewSender returns a Sender that gives each receiver at most perReceiver
// requests at once, so that one that hangs leaves room for the others.
func NewSender(allowPrivate bool, perReceiver int) *Sender {
	dialer := &net.Dialer{Control: refusePrivate}
	if allowPrivate {
		dialer.Control = nil
	}
	return &Sender{
		receivers: receivers{places: perReceiver, byURL: make(map[string]*receiver)},
		client: &http.Client{
			Timeout:       deadline,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
			// There is no Proxy, because a proxy would connect for us and so bypass the address check.
			Transport: &http.Transport{
				DialContext: dialer.DialContext, TLSHandshakeTimeout: deadline, MaxResponseHeaderBytes: 64 << 10,
				MaxIdleConns: 100, MaxIdleConnsPerHost: perReceiver, IdleConnTimeout: 30 * time.Second,
			},
		},
	}
}

// Send posts the delivery. Any answer but a 2xx is a Refusal.
func (s *Sender) Send(ctx context.Context, d Delivery) error {
	leave, entered := s.receivers.enter(d.URL)
	defer leave()
	if !entered {
		return ErrBusy
	}
	request, err := signedRequest(ctx, d)
	if err != nil {
		return err
	}
	return s.do(request)
}

// Visit gets a URL, under the same guard and with the same errors as Send.
func (s *Sender) Visit(ctx context.Context, url string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return errors.New("the URL is malformed") // err would quote it
	}
	request.Header.Set("User-Agent", "Gangway")
	return s.do(request)
}

func (s *Sender) do(request *http.Request) (err error) {
	ctx, span := tracing.Step(request.Context(), tracing.Client, "webhook "+request.Method)
	defer func() { span.EndWith(err) }()
	tracing.ToHeader(ctx, request.Header)
	response, err := s.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err // without the URL, which may hold a credential
	} else if err != nil {
		return err
	}
	defer response.Body.Close()
	span.Number("http.response.status_code", response.StatusCode)
	_, _ = io.Copy(io.Discard, io.LimitReader(response.Body, 64<<10)) // lets the connection be used again
	if response.StatusCode/100 != 2 {
		return Refusal{Status: response.StatusCode, RetryAfter: parseRetryAfter(response.Header.Get("Retry-After"), time.Now())}
	}
	return nil
}

func signedRequest(ctx context.Context, d Delivery) (*http.Request, error) {
	now, signatures := time.Now(), make([]string, len(d.Secrets))
	for i, secret := range d.Secrets {
		signer, err := standardwebhooks.NewWebhook(secret)
		if err != nil {
			return nil, err
		}
		if signatures[i], err = signer.Sign(d.ID, now, d.Body); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, d.URL, bytes.NewReader(d.Body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Gangway")
	request.Header.Set(standardwebhooks.HeaderWebhookID, d.ID)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, strings.Join(signatures, " "))
	return request, nil
}

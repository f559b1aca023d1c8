// Package redisconn turns a Redis URL into clients that fail fast, because
// nothing may wait long for Redis.
package redisconn

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	timeout = 2 * time.Second
	// With RESP3, go-redis would check for push messages before and after every command.
	protocol = 2
	// bufferSize holds any task. Each connection has two buffers, which by default are eight times as large.
	bufferSize = 4 << 10
)

// Target is a parsed Redis URL.
type Target struct {
	single   *redis.Options
	sentinel *redis.FailoverOptions
	cluster  *redis.ClusterOptions
}

// Parse reads redis:// and rediss:// URLs. One with master_name names Sentinels, and one with cluster=true nodes of a cluster.
func Parse(raw string) (Target, error) {
	u, err := url.Parse(raw)
	if err != nil { // its text would quote the password
		return Target{}, errors.New("use the form redis://user:password@host:6379/0, with special characters percent-encoded")
	}
	if u.Query().Has("cluster") {
		return parseCluster(u)
	}
	if u.Query().Has("master_name") {
		o, err := redis.ParseFailoverURL(raw)
		if err != nil {
			return Target{}, err
		}
		o.DialTimeout, o.ReadTimeout = cmp.Or(o.DialTimeout, timeout), cmp.Or(o.ReadTimeout, timeout)
		o.MaxRetries, o.DialerRetries, o.ContextTimeoutEnabled = cmp.Or(o.MaxRetries, 1), 1, true
		o.Protocol = cmp.Or(o.Protocol, protocol)
		o.ReadBufferSize, o.WriteBufferSize = cmp.Or(o.ReadBufferSize, bufferSize), cmp.Or(o.WriteBufferSize, bufferSize)
		return Target{sentinel: o}, nil
	}
	o, err := redis.ParseURL(raw)
	if err != nil {
		return Target{}, err
	}
	o.DialTimeout, o.ReadTimeout = cmp.Or(o.DialTimeout, timeout), cmp.Or(o.ReadTimeout, timeout)
	o.MaxRetries, o.DialerRetries, o.ContextTimeoutEnabled = cmp.Or(o.MaxRetries, 1), 1, true
	o.Protocol = cmp.Or(o.Protocol, protocol)
	o.ReadBufferSize, o.WriteBufferSize = cmp.Or(o.ReadBufferSize, bufferSize), cmp.Or(o.WriteBufferSize, bufferSize)
	return Target{single: o}, nil
}

func parseCluster(u *url.URL) (Target, error) {
	query := u.Query()
	switch {
	case query.Get("cluster") != "true":
		return Target{}, errors.New("write cluster=true, or leave it out")
	case u.Path != "" && u.Path != "/" && u.Path != "/0":
		return Target{}, errors.New("a cluster has only the database 0")
	}
	query.Del("cluster")
	u.RawQuery = query.Encode()
	o, err := redis.ParseClusterURL(u.String())
	if err != nil {
		return Target{}, err
	}
	if o.ReadOnly || o.RouteByLatency || o.RouteRandomly {
		return Target{}, errors.New("a replica may lag, so do not route reads to one")
	}
	o.DialTimeout, o.ReadTimeout = cmp.Or(o.DialTimeout, timeout), cmp.Or(o.ReadTimeout, timeout)
	o.DialerRetries, o.ContextTimeoutEnabled, o.Protocol = 1, true, cmp.Or(o.Protocol, protocol)
	o.ReadBufferSize, o.WriteBufferSize = cmp.Or(o.ReadBufferSize, bufferSize), cmp.Or(o.WriteBufferSize, bufferSize)
	o.ClusterStateReloadInterval = 2 * time.Second // a dead primary sends no redirect, and the default is a minute
	return Target{cluster: o}, nil
}

// Trust makes the clients accept certificates from these authorities, in place of the system's.
func (t Target) Trust(authorities *x509.CertPool) error {
	var config *tls.Config
	switch {
	case t.sentinel != nil:
		config = t.sentinel.TLSConfig
	case t.cluster != nil:
		config = t.cluster.TLSConfig
	case t.single != nil:
		config = t.single.TLSConfig
	}
	if config == nil {
		return errors.New("this needs a GANGWAY_REDIS_URL that starts with rediss://")
	}
	config.RootCAs = authorities
	return nil
}

// Connect returns a new client. It connects on first use, so Redis may be away.
func (t Target) Connect() redis.UniversalClient {
	if t.cluster != nil {
		options := *t.cluster
		return redis.NewClusterClient(&options)
	}
	return t.Client()
}

// Client is Connect for a target that is no cluster.
func (t Target) Client() *redis.Client {
	if t.sentinel != nil {
		options := *t.sentinel
		return redis.NewFailoverClient(&options)
	}
	options := *t.single
	return redis.NewClient(&options)
}

// MakeRedisClient lets a Target serve as an asynq.RedisConnOpt.
func (t Target) MakeRedisClient() any { return t.Connect() }

// LogTo sends go-redis's own messages, which repeat what callers report, to the debug log.
func LogTo(log *slog.Logger) { redis.SetLogger(debugLog{log}) }

type debugLog struct{ log *slog.Logger }

func (d debugLog) Printf(ctx context.Context, format string, args ...any) {
	d.log.DebugContext(ctx, fmt.Sprintf(format, args...))
}

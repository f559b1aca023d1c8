package mailer

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/gangway/gangway/internal/metrics"
)

// The roles of the servers, as jobs, metrics and readiness name them.
const (
	Primary  = "primary"
	Fallback = "fallback"
)

const (
	// patienceWithFallback bounds Options.Timeout for the primary server, since a mail need not wait out its hanging.
	patienceWithFallback = 5 * time.Second
	// refusalMemory is how long a refused mail counts against a server that gets no other.
	refusalMemory = 10 * time.Minute
)

// Receipt says which server has taken a mail.
type Receipt struct {
	Role, Address, Reply string
}

// Route is a server in its role.
type Route struct {
	*Mailer
	Role string

	mu sync.Mutex
	// refusal is the last failure that another server might not have had. A mail that is taken clears it.
	refusal   *Error
	refusedAt time.Time
	// avoided lasts from such a failure until a check passes. A used-up quota passes it, so the next mail then finds out.
	avoided bool
}

// Failover sends by the primary server, and by the fallback while that one is in trouble. It is safe for concurrent use.
type Failover struct{ Routes []*Route }

// NewFailover returns one with a single route if the options have no fallback.
func NewFailover(options Options) *Failover {
	if options.Fallback.Host == "" {
		return &Failover{[]*Route{{Mailer: New(options), Role: Primary}}}
	}
	first, second := options, options
	first.Timeout, second.Server = min(options.Timeout, patienceWithFallback), options.Fallback
	return &Failover{[]*Route{{Mailer: New(first), Role: Primary}, {Mailer: New(second), Role: Fallback}}}
}

// Send delivers one message. If no server takes it, the error is the *Error of the last one that was tried.
func (f *Failover) Send(ctx context.Context, message Message) (Receipt, error) {
	routes := f.Routes
	if len(routes) == 2 && routes[0].IsAvoided() && !routes[1].IsAvoided() {
		routes = []*Route{routes[1], routes[0]}
	}
	var failure *Error
	for _, route := range routes {
		reply, err := route.Deliver(ctx, message)
		earlier := failure
		if failure, _ = errors.AsType[*Error](err); err != nil && failure == nil {
			return Receipt{}, err
		}
		if route.note(failure); failure == nil {
			return Receipt{Role: route.Role, Address: route.options.Server.Address(), Reply: reply}, nil
		}
		if len(routes) == 2 {
			failure = &Error{Class: failure.Class, step: failure.step, cause: failure.cause, role: route.Role, earlier: earlier}
		}
		if failure.step == stepUTF8 && earlier != nil {
			failure.Class = earlier.Class // it is final only if both servers lack that extension
		}
		// A mail that may have arrived waits for its retry, as it would with one server.
		if mayFareBetter := failure.isOfServer() || failure.step == stepUTF8; !mayFareBetter || failure.mayHaveArrived() || ctx.Err() != nil {
			break
		}
	}
	return Receipt{}, failure
}

func (r *Route) note(failure *Error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if failure == nil {
		metrics.SMTPTaken.WithLabelValues(r.Role).Inc()
		r.refusal, r.avoided = nil, false
	} else if failure.isOfServer() {
		r.refusal, r.refusedAt, r.avoided = failure, time.Now(), true
	}
}

// IsAvoided reports whether the other server is tried first.
func (r *Route) IsAvoided() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.avoided
}

// Check is Mailer.Check, and decides whether mail is sent here first.
func (r *Route) Check(ctx context.Context) error {
	err := r.Mailer.Check(ctx)
	r.mu.Lock()
	defer r.mu.Unlock()
	// A server that refuses one more connection while others are open is full, and not away.
	r.avoided = err != nil && (r.avoided || r.Trouble() != nil)
	if err == nil && r.refusal != nil && (!r.refusal.isOfMail() || time.Since(r.refusedAt) > refusalMemory) {
		r.refusal = nil
	}
	return err
}

// Fault returns why there is no connection to be had, or else why the server has refused the last mail, or nil.
func (r *Route) Fault() *Error {
	if trouble := r.Trouble(); trouble != nil {
		return trouble
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.refusal
}

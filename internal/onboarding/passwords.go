package onboarding

import (
	"errors"

	"github.com/gangway/gangway/internal/account/password"
)

// waitingPerHash is how many requests may queue for each hash that runs at once.
// At the default cost that is about five seconds of work.
const waitingPerHash = 128

// ErrBusy means that too many requests are already waiting for a password hash.
var ErrBusy = errors.New("too many requests are waiting for a hash")

// hashQueue bounds the requests that may need a hash, and with them memory and latency.
type hashQueue struct {
	hasher *password.Hasher
	places chan struct{}
}

func newHashQueue(params password.Params, concurrency int, vault *password.Vault) *hashQueue {
	return &hashQueue{hasher: password.NewHasher(params, concurrency, vault), places: make(chan struct{}, waitingPerHash*concurrency)}
}

// enter hands out the hasher, or returns ErrBusy at once. The caller must call leave when it is done.
func (q *hashQueue) enter() (hasher *password.Hasher, leave func(), err error) {
	select {
	case q.places <- struct{}{}:
		return q.hasher, func() { <-q.places }, nil
	default:
		return nil, nil, ErrBusy
	}
}

// NewPassword is a password that someone chooses, typed twice.
type NewPassword struct {
	Password, Confirmation string
}

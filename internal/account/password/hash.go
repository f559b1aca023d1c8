package password

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"strings"
	"time"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"github.com/gangway/gangway/internal/metrics"
)

const (
	saltLength = 16
	keyLength  = 32
	ownPrefix  = "$argon2id$v=19$"
)

// Hasher runs a bounded number of hashes at once, which bounds their memory.
type Hasher struct {
	params Params
	slots  chan struct{}
	vault  *Vault
}

// NewHasher returns a Hasher that runs at most concurrency hashes at once. Without a vault it cannot use hashes that hold a secret.
func NewHasher(params Params, concurrency int, vault *Vault) *Hasher {
	return &Hasher{params: params, slots: make(chan struct{}, concurrency), vault: vault}
}

// Hash returns the password's hash in PHC format.
func (h *Hasher) Hash(ctx context.Context, password string) (string, error) {
	leave, err := h.enter(ctx)
	if err != nil {
		return "", err
	}
	defer leave()
	salt := make([]byte, saltLength)
	_, _ = rand.Read(salt) // never fails
	return h.format(salt, argon2.IDKey(norm.NFC.Bytes([]byte(password)), salt, h.params.Passes, h.params.MemoryKiB, h.params.Lanes, keyLength)), nil
}

func (h *Hasher) format(salt, key []byte) string {
	encode := base64.RawStdEncoding.EncodeToString
	return ownPrefix + h.params.String() + "$" + encode(salt) + "$" + encode(key)
}

// Verify reports whether password matches a stored hash. An empty one, for an unknown
// account, costs the same work as one of ours and never matches.
func (h *Hasher) Verify(ctx context.Context, password, stored string) (bool, error) {
	known := stored != ""
	if !known {
		stored = h.format(make([]byte, saltLength), make([]byte, keyLength))
	}
	hash, err := h.open(stored)
	if err != nil {
		return false, fmt.Errorf("the stored password hash cannot be read: %v", err) //nolint:errorlint // it is our fault, and no problem of the caller's
	}
	leave, err := h.enter(ctx)
	if err != nil {
		return false, err
	}
	defer leave()
	return hash.matches(password) && known, nil
}

func (h *Hasher) open(stored string) (scheme, error) {
	text, err := h.vault.Reveal(stored)
	if err != nil {
		return scheme{}, err
	}
	return parse(text)
}

// IsOwn reports whether a stored hash is of the kind that Hash makes.
func IsOwn(stored string) bool { return strings.HasPrefix(stored, ownPrefix) }

// Outdated reports whether a stored hash is another system's, or was made with weaker parameters than today's.
// It is not if the password that has matched it is too long for it, since a typo in the unchecked end would become the password.
func (h *Hasher) Outdated(stored, password string) bool {
	hash, err := h.open(stored)
	switch {
	case err != nil:
		return false
	case IsOwn(stored):
		return hash.argon2.WeakerThan(h.params)
	}
	return !hash.cutsOff || len(password) < bcryptReads
}

// Adopt returns what to store for a hash that another system has made. It returns a problem.Problem
// unless Verify can check that hash at a bearable cost.
func (h *Hasher) Adopt(text string) (stored string, err error) {
	if IsOwn(text) {
		text = djangoArgon2 + text // the same hash in a form that Outdated can tell from ours
	}
	return h.Restore(text)
}

// Restore is Adopt for a hash from an export of Gangway's.
func (h *Hasher) Restore(text string) (stored string, err error) {
	hash, err := parse(text)
	switch {
	case err != nil:
		return "", err
	case hash.tooCostly != nil && hash.argon2 != h.params:
		return "", hash.tooCostly
	case HoldsSecret(text):
		return h.vault.seal(text)
	}
	return text, nil
}

// enter waits for a free slot. The caller must call leave when it is done.
func (h *Hasher) enter(ctx context.Context) (leave func(), err error) {
	queued := time.Now()
	select {
	case h.slots <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	leave = func() { <-h.slots }
	if err := ctx.Err(); err != nil {
		leave()
		return nil, err // a client that has left costs no hash
	}
	metrics.HashWait.Observe(time.Since(queued).Seconds())
	return leave, nil
}

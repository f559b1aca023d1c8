package password

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"github.com/gangway/gangway/internal/metrics"
	"github.com/gangway/gangway/internal/problem"
)

// Params are Argon2id's costs.
type Params struct {
	MemoryKiB uint32
	Passes    uint32
	Lanes     uint8
}

// Recommended is OWASP's minimum for Argon2id.
var Recommended = Params{MemoryKiB: 19456, Passes: 2, Lanes: 1}

// ParseParams reads "m=19456,t=2,p=1", in any order.
func ParseParams(s string) (Params, error) {
	invalid := errors.New("use the form m=19456,t=2,p=1, with m from 8 per lane to 4194304 KiB, t from 1 to 100 and p from 1 to 255")
	var m, t, p uint32
	targets := map[string]*uint32{"m": &m, "t": &t, "p": &p}
	for part := range strings.SplitSeq(s, ",") {
		name, text, _ := strings.Cut(strings.TrimSpace(part), "=")
		value, err := strconv.ParseUint(text, 10, 32)
		if err != nil || targets[name] == nil {
			return Params{}, invalid
		}
		*targets[name] = uint32(value)
		delete(targets, name)
	}
	if p < 1 || p > 255 || t < 1 || t > 100 || m < 8*p || m > 4<<20 {
		return Params{}, invalid
	}
	return Params{MemoryKiB: m, Passes: t, Lanes: uint8(p)}, nil
}

func (p Params) String() string {
	return fmt.Sprintf("m=%d,t=%d,p=%d", p.MemoryKiB, p.Passes, p.Lanes)
}

// WeakerThan compares total work, so trading passes for memory is no weakening.
func (p Params) WeakerThan(other Params) bool {
	return uint64(p.MemoryKiB)*uint64(p.Passes) < uint64(other.MemoryKiB)*uint64(other.Passes)
}

const (
	saltLength = 16
	keyLength  = 32
	phcPrefix  = "$argon2id$v=19$"
)

// Hasher runs a bounded number of hashes at once, which bounds their memory.
type Hasher struct {
	params Params
	slots  chan struct{}
}

// NewHasher returns a Hasher that runs at most concurrency hashes at once.
func NewHasher(params Params, concurrency int) *Hasher {
	return &Hasher{params: params, slots: make(chan struct{}, concurrency)}
}

// Hash returns the password's hash in PHC format.
func (h *Hasher) Hash(ctx context.Context, password string) (string, error) {
	salt := make([]byte, saltLength)
	_, _ = rand.Read(salt) // never fails
	key, err := h.derive(ctx, password, salt, h.params, keyLength)
	if err != nil {
		return "", err
	}
	encode := base64.RawStdEncoding.EncodeToString
	return phcPrefix + h.params.String() + "$" + encode(salt) + "$" + encode(key), nil
}

// Verify reports whether password matches hash. An empty hash, for an unknown
// account, costs the same work and never matches.
func (h *Hasher) Verify(ctx context.Context, password, hash string) (bool, error) {
	if hash == "" {
		_, err := h.Hash(ctx, password)
		return false, err
	}
	params, salt, want, err := splitHash(hash)
	if err != nil {
		return false, err
	}
	key, err := h.derive(ctx, password, salt, params, uint32(len(want))) //nolint:gosec // CheckForeign bounds the length
	return err == nil && subtle.ConstantTimeCompare(key, want) == 1, err
}

// costliestForeign bounds what a sign-in to an account with another system's hash may cost.
var costliestForeign = Params{MemoryKiB: 128 << 10, Passes: 4, Lanes: 16}

// CheckForeign returns a problem.Problem unless Verify can check a hash that another system has made, at a bearable cost.
func (h *Hasher) CheckForeign(hash string) error {
	params, salt, key, err := splitHash(hash)
	if err != nil || len(salt) < 8 || len(salt) > 128 || len(key) < 16 || len(key) > 128 {
		return problem.New("unknown_hash", "Use an Argon2id hash in PHC format, which starts with %s.", phcPrefix)
	}
	tooCostly := params.MemoryKiB > costliestForeign.MemoryKiB || params.Lanes > costliestForeign.Lanes || costliestForeign.WeakerThan(params)
	if tooCostly && params != h.params {
		return problem.New("too_costly", "A hash may cost at most as much as %s.", costliestForeign)
	}
	return nil
}

// Outdated reports whether hash was made with weaker parameters than today's.
func (h *Hasher) Outdated(hash string) bool {
	params, _, _, err := splitHash(hash)
	return err == nil && params.WeakerThan(h.params)
}

func (h *Hasher) derive(ctx context.Context, password string, salt []byte, p Params, length uint32) ([]byte, error) {
	queued := time.Now()
	select {
	case h.slots <- struct{}{}:
		defer func() { <-h.slots }()
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return nil, err // a client that has left costs no hash
	}
	metrics.HashWait.Observe(time.Since(queued).Seconds())
	return argon2.IDKey(norm.NFC.Bytes([]byte(password)), salt, p.Passes, p.MemoryKiB, p.Lanes, length), nil
}

func splitHash(hash string) (params Params, salt, key []byte, err error) {
	rest, found := strings.CutPrefix(hash, phcPrefix)
	parts := strings.Split(rest, "$")
	if !found || len(parts) != 3 {
		return Params{}, nil, nil, errors.New("stored password hash is not Argon2id in PHC format")
	}
	params, paramsErr := ParseParams(parts[0])
	salt, saltErr := base64.RawStdEncoding.DecodeString(parts[1])
	key, keyErr := base64.RawStdEncoding.DecodeString(parts[2])
	return params, salt, key, errors.Join(paramsErr, saltErr, keyErr)
}

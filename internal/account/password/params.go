package password

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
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

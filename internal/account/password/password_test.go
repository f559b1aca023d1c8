package password

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

var cheap = Params{MemoryKiB: 8, Passes: 1, Lanes: 1}

func TestPolicy(t *testing.T) {
	owner := account.Email{Typed: "Ida@Bücher.example", Key: "ida@xn--bcher-kva.example"}
	for password, want := range map[string]string{
		"tide and time": "", "ünïcödé8": "", "73019458": "", strings.Repeat("ab", 128): "",
		"u\u0308ni\u0308co\u0308de\u0301": "too_short", strings.Repeat("ab", 128) + "c": "too_long",
		"12345678": "too_common", "87654321": "too_common", "abcdefgh": "too_common", "chocolate": "too_common",
		"QWERTYUIOP": "too_common", "ｐａｓｓｗｏｒｄ": "too_common", " password ": "too_common", "        ": "too_common",
		"IDA@BÜCHER.EXAMPLE": "same_as_email",
	} {
		got := ""
		if problems := problem.In(Check(password, 8, owner)); problems != nil {
			got = problems[0].Reason
		}
		assert.Equal(t, want, got, "%q", password)
	}
}

func TestVerify(t *testing.T) {
	hasher, long := NewHasher(cheap, 1, nil), strings.Repeat("x", 100)
	hash, err := hasher.Hash(t.Context(), " café"+long)
	require.NoError(t, err)
	for password, want := range map[string]bool{" café" + long: true, " cafe\u0301" + long: true, "café" + long: false, " café" + long[1:]: false} {
		right, err := hasher.Verify(t.Context(), password, hash)
		require.NoError(t, err)
		assert.Equal(t, want, right, "%q", password)
	}
	// From the tests of Argon2's reference implementation.
	right, err := hasher.Verify(t.Context(), "password", "$argon2id$v=19$m=256,t=2,p=1$c29tZXNhbHQ$nf65EOgLrQMR/uIPnA4rEsF5h7TKyQwu9U1bMCHGi/4")
	require.NoError(t, err)
	assert.True(t, right)
}

func TestAClientThatHasLeftCostsNoHash(t *testing.T) {
	hasher := NewHasher(cheap, 1, nil)
	ctx, leave := context.WithCancel(t.Context())
	hasher.slots <- struct{}{}
	results := make(chan error)
	for _, hash := range []string{"", foreign["argon2id"], foreign["bcrypt 2a"]} { // an unknown account queues like a known one
		go func() {
			_, err := hasher.Verify(ctx, "tide and time", hash)
			results <- err
		}()
	}
	leave()
	for range 3 {
		require.ErrorIs(t, <-results, context.Canceled)
	}

	<-hasher.slots
	_, err := hasher.Hash(ctx, "tide and time")
	require.ErrorIs(t, err, context.Canceled, "even with a free slot")
	assert.Empty(t, hasher.slots)
}

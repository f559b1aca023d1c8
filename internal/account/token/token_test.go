package token

import (
	"encoding/base64"
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAnyClaimSurvivesAtob(t *testing.T) {
	for r := rune(0); r < 0x10100; r += 1 + r/300 {
		for _, shift := range []string{"", "a", "aa"} { // each place in a group of three bytes
			claims := Claims{Nonce: shift + string(r) + string(r)}
			payload, err := json.Marshal(claims)
			require.NoError(t, err)
			require.NotRegexp(t, `[-_]`, base64.RawURLEncoding.EncodeToString(payload), "%U", r)
			var decoded Claims
			require.NoError(t, json.Unmarshal(payload, &decoded))
			require.Equal(t, claims.Nonce, decoded.Nonce)
		}
	}
}

package fields

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/problem"
)

func TestEscapes(t *testing.T) {
	for body, want := range map[string]string{
		`{"a":"\ud83e\udd80"}`:          "🦀",
		`{"a":"\\ud83e"}`:               `\ud83e`,
		`{"a":"\ufffd"}`:                "\ufffd",
		`{"a":"\"[[[[[[[[[[[[[[[[[[["}`: `"[[[[[[[[[[[[[[[[[[[`,
	} {
		in, err := FromJSON([]byte(body))
		require.NoError(t, err, body)
		assert.Equal(t, want, in.String("a"))
	}
	for _, body := range []string{`{"a":"\udd80"}`, `{"a":"\ud83e\n"}`, `{"a":"\udd80\ud83e"}`, `{"\ud83e":1}`} {
		_, err := FromJSON([]byte(body))
		require.ErrorIs(t, err, problem.New("invalid_utf8", ""), body)
	}
}

func TestCanonicalIgnoresOrderAndSpacing(t *testing.T) {
	one, err := FromJSON([]byte(`{"b": [1, 2], "a": "x"}`))
	require.NoError(t, err)
	other, err := FromJSON([]byte("\ufeff{\n\"a\":\"x\",\"b\":[1,2]}"))
	require.NoError(t, err)
	assert.Equal(t, one.Canonical(), other.Canonical())
}

func FuzzFromJSON(f *testing.F) {
	for _, seed := range []string{`{"a":"\ud83e\udd80","b":[{"a":1}]}`, "\ufeff{}", `{"a":1,"a":2}`, `{"a":"\ud83e`, "{\"a\":\"\xff\"}", `[]`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		in, err := FromJSON(body)
		if err != nil {
			require.NotNil(t, problem.In(err), "each refusal must be the client's to mend")
			return
		}
		var object map[string]json.RawMessage
		require.NoError(t, json.Unmarshal(bytes.TrimPrefix(body, []byte("\ufeff")), &object))
		for name := range object {
			require.True(t, in.Has(name))
			if strings.ContainsRune(in.String(name), '\ufffd') {
				require.Regexp(t, "(?i)\ufffd|\\\\ufffd", string(body), "something was replaced")
			}
			in.Objects(name, 5)
		}
	})
}

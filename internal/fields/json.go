package fields

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/gangway/gangway/internal/problem"
)

const maxDepth = 16

// FromJSON reads exactly one JSON object. It refuses what encoding/json would
// silently repair: broken UTF-8, half a surrogate pair, a repeated field.
func FromJSON(body []byte) (*Reader, error) {
	body = bytes.TrimPrefix(body, []byte("\ufeff"))
	if err := checkEncoding(body); err != nil {
		return nil, err
	}
	if !json.Valid(body) {
		return nil, syntaxProblem(body)
	}
	if err := checkEscapesAndDepth(body); err != nil {
		return nil, err
	}
	object, err := splitObject(body)
	if err != nil {
		return nil, err
	}
	return FromValues(nil).nested("", object), nil
}

func checkEncoding(body []byte) error {
	if len(body) >= 2 && (body[0] >= 0xFE && body[1] >= 0xFE || body[0] == 0 || body[1] == 0) {
		return problem.New("invalid_utf8", "The body looks like UTF-16 or UTF-32. Send it as UTF-8.")
	}
	for at := 0; at < len(body); {
		r, size := utf8.DecodeRune(body[at:])
		if r == utf8.RuneError && size == 1 {
			return problem.New("invalid_utf8", "The body is not valid UTF-8: byte 0x%02X at offset %d.", body[at], at)
		}
		at += size
	}
	return nil
}

func syntaxProblem(body []byte) error {
	if len(bytes.TrimSpace(body)) == 0 {
		return problem.New("invalid_json", "The body is empty. Send one JSON object.")
	}
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(body, new(json.RawMessage))); ok {
		offset = syntax.Offset
	}
	return problem.New("invalid_json", "The body is not one valid JSON object: the fault is at byte %d.", offset)
}

// checkEscapesAndDepth expects valid JSON.
func checkEscapesAndDepth(body []byte) error {
	depth, inString := 0, false
	for at := 0; at < len(body); at++ {
		switch b := body[at]; {
		case b == '\\':
			if first := escapedRune(body[at:]); utf16.IsSurrogate(first) {
				if utf16.DecodeRune(first, escapedRune(body[at+6:])) == utf8.RuneError {
					return problem.New("invalid_utf8", "The escape at byte %d is half of a surrogate pair.", at)
				}
				at += 6
			}
			at++
		case b == '"':
			inString = !inString
		case inString:
		case b == '{' || b == '[':
			if depth++; depth > maxDepth {
				return problem.New("too_deep", "The body is nested more than %d levels deep.", maxDepth)
			}
		case b == '}' || b == ']':
			depth--
		}
	}
	return nil
}

// escapedRune returns the value of a leading \uXXXX, or 0.
func escapedRune(text []byte) rune {
	if !bytes.HasPrefix(text, []byte(`\u`)) {
		return 0
	}
	value, _ := strconv.ParseUint(string(text[2:6]), 16, 16)
	return rune(value)
}

func splitObject(valid []byte) (map[string]json.RawMessage, error) {
	decoder := json.NewDecoder(bytes.NewReader(valid))
	if first, _ := decoder.Token(); first != json.Delim('{') {
		return nil, problem.New("not_an_object", "Send one JSON object.")
	}
	object := make(map[string]json.RawMessage, 16)
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		name, _ := token.(string)
		if _, seen := object[name]; seen {
			return nil, errRepeated.On(name)
		}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return nil, err
		}
		object[name] = value
	}
	return object, nil
}

package web

import (
	"encoding/json"
	"net/url"
	"reflect"
	"slices"
	"strings"
)

const (
	headerIgnored = "Gangway-Ignored"
	// These keep the header within what proxies pass on.
	maxIgnoredNames      = 20
	maxIgnoredNameLength = 100
)

// NameIgnored sets the Gangway-Ignored header to the body fields and query parameters that the route has not read.
// It does so only for a caller with a key or token. record is what the answer holds, or nil: a client may send a
// record back as it read it, so a field that only repeats the record's value is not named.
func (c *Call) NameIgnored(record any) {
	if !c.Authenticated {
		return
	}
	if !c.bodyRead && c.Request.ContentLength != 0 {
		_, _ = c.Body() // the route takes no body, so one that cannot be read is no error
	}
	var names []string
	if c.body != nil {
		names = c.body.Unread()
		if len(names) > 0 && record != nil {
			names = slices.DeleteFunc(names, c.repeats(record))
		}
	}
	if names = append(names, c.query.Unread()...); len(names) > 0 {
		c.Header(headerIgnored, formatNames(names))
	}
}

// repeats returns a test for whether a field of the body says the same as the record.
func (c *Call) repeats(record any) func(name string) bool {
	var stored map[string]json.RawMessage
	encoded, _ := json.Marshal(record) // on a failure no field counts as repeated
	_ = json.Unmarshal(encoded, &stored)
	return func(name string) bool {
		value, found := stored[name]
		return found && (name == "updatedAt" || sameJSON(value, c.body.Raw(name))) // this very request has changed updatedAt
	}
}

func sameJSON(one, other json.RawMessage) bool {
	var first, second any
	return json.Unmarshal(one, &first) == nil && json.Unmarshal(other, &second) == nil && reflect.DeepEqual(first, second)
}

var keepBrackets = strings.NewReplacer("%5B", "[", "%5D", "]")

// formatNames percent-encodes the names, because a client can put anything into one.
func formatNames(names []string) string {
	slices.Sort(names)
	names = slices.Compact(names)
	var shown []string
	for _, name := range names[:min(len(names), maxIgnoredNames)] {
		encoded := keepBrackets.Replace(url.PathEscape(name))
		shown = append(shown, encoded[:min(len(encoded), maxIgnoredNameLength)])
	}
	if len(names) > maxIgnoredNames {
		shown = append(shown, "...")
	}
	return strings.Join(shown, ", ")
}

// Package fields reads named values from a JSON object, a query or a form, and
// collects every problem instead of stopping at the first.
package fields

import (
	"bytes"
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/gangway/gangway/internal/problem"
)

var errRepeated = problem.New("repeated", "This field is given more than once.")

// Reader hands out fields. A field with a problem reads as absent.
type Reader struct {
	object   map[string]json.RawMessage
	values   url.Values // used when object is nil
	prefix   string
	problems *problem.List
	unread   map[string]bool // by full name, also of the objects in lists
}

// FromValues reads a query or a form.
func FromValues(values url.Values) *Reader {
	r := &Reader{values: values, problems: new(problem.List), unread: make(map[string]bool)}
	for name := range values {
		r.unread[name] = true
	}
	return r
}

// nested returns a Reader of a JSON object within r. Its fields' names start with prefix.
func (r *Reader) nested(prefix string, object map[string]json.RawMessage) *Reader {
	for name := range object {
		r.unread[prefix+name] = true
	}
	return &Reader{object: object, prefix: prefix, problems: r.problems, unread: r.unread}
}

// Beside returns a Reader of other's fields whose problems join those of r.
func (r *Reader) Beside(other *Reader) *Reader {
	joined := *other
	joined.problems = r.problems
	return &joined
}

// Unread returns the names of the fields that were sent, but that nobody has asked for.
func (r *Reader) Unread() []string { return slices.Collect(maps.Keys(r.unread)) }

// Skip counts a field as read. It is for one that clients may send, but that has no effect.
func (r *Reader) Skip(name string) { delete(r.unread, r.prefix+name) }

// Raw returns a field's JSON without counting it as read.
func (r *Reader) Raw(name string) json.RawMessage { return r.object[name] }

// Err returns the problems so far as a problem.List, or nil.
func (r *Reader) Err() error { return r.problems.Err() }

// Problems returns a copy of the problems so far.
func (r *Reader) Problems() problem.List { return slices.Clone(*r.problems) }

// Fail records err for the field, unless err is nil or the field already has a problem.
func (r *Reader) Fail(name string, err error) { r.problems.Add(r.prefix+name, err) }

// Has reports whether the field was sent, even as null.
func (r *Reader) Has(name string) bool {
	_, found := r.object[name]
	return found || r.values.Has(name)
}

// Canonical returns the JSON object with sorted fields and no spacing, less the named fields.
func (r *Reader) Canonical(without ...string) []byte {
	object := maps.Clone(r.object)
	for _, name := range without {
		delete(object, name)
	}
	canonical, _ := json.Marshal(object) // it was parsed from valid JSON
	return canonical
}

// String returns the field untouched, or "".
func (r *Reader) String(name string) string {
	if r.object != nil {
		value, _ := decode[string](r, name, "a string")
		return value
	}
	r.Skip(name)
	value := r.values.Get(name)
	switch {
	case slices.ContainsFunc(r.values[name], func(other string) bool { return other != value }):
		r.Fail(name, errRepeated)
	case !utf8.ValidString(value):
		r.Fail(name, problem.New("invalid_utf8", "This is not valid UTF-8."))
	default:
		return value
	}
	return ""
}

// Bool returns a flag, and whether there is one.
func (r *Reader) Bool(name string) (value, ok bool) {
	return decode[bool](r, name, "true or false")
}

// OptionalBool returns a flag, or nil if there is none.
func (r *Reader) OptionalBool(name string) *bool {
	if value, ok := r.Bool(name); ok {
		return &value
	}
	return nil
}

// Int returns a whole number from low to high, and whether there is one.
func (r *Reader) Int(name string, low, high int) (value int, ok bool) {
	value, ok = decode[int](r, name, "a whole number")
	if ok && (value < low || value > high) {
		r.Fail(name, problem.New("out_of_range", "Use a number from %d to %d.", low, high))
		return 0, false
	}
	return value, ok
}

// Objects returns a Reader for each object of a list of at most limit.
func (r *Reader) Objects(name string, limit int) []*Reader {
	items, _ := decode[[]json.RawMessage](r, name, "a list of objects")
	if !r.fits(name, len(items), limit) {
		return nil
	}
	var readers []*Reader
	for i, item := range items {
		itemName := name + "[" + strconv.Itoa(i) + "]"
		object, err := splitObject(item)
		if r.Fail(itemName, err); err == nil {
			readers = append(readers, r.nested(r.prefix+itemName+".", object))
		}
	}
	return readers
}

// ObjectText returns a JSON object without its spacing, of at most limit bytes, or "".
func (r *Reader) ObjectText(name string, limit int) string {
	if _, ok := decode[map[string]json.RawMessage](r, name, "an object"); !ok {
		return ""
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, r.object[name]) // it was just parsed
	if compact.Len() > limit {
		r.Fail(name, problem.New("too_long", "Use at most %d bytes of JSON.", limit))
		return ""
	}
	return compact.String()
}

func (r *Reader) fits(name string, length, limit int) bool {
	if length > limit {
		r.Fail(name, problem.New("too_long", "Send at most %d entries.", limit))
	}
	return length <= limit
}

// decode treats null and "" as absent, as forms send them.
func decode[T any](r *Reader, name, want string) (value T, ok bool) {
	r.Skip(name)
	raw := r.object[name]
	if r.object == nil {
		raw = json.RawMessage(r.String(name))
	}
	if text := string(raw); text == "" || text == "null" || text == `""` {
		return value, false
	}
	if json.Unmarshal(raw, &value) != nil {
		r.Fail(name, problem.New("wrong_type", "This must be %s.", want))
		return *new(T), false
	}
	return value, true
}

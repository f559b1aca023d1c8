package fields

import (
	"fmt"
	"slices"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

// Optional parses a field. It returns nil for one that is absent, blank or wrong.
func Optional[T any](r *Reader, name string, parse func(string) (T, error)) *T {
	text := r.String(name)
	if account.Trim(text) == "" {
		return nil
	}
	value, err := parse(text)
	if r.Fail(name, err); err != nil {
		return nil
	}
	return &value
}

// Or parses a field, and returns fallback where Optional returns nil.
func Or[T any](r *Reader, name string, parse func(string) (T, error), fallback T) T {
	if value := Optional(r, name, parse); value != nil {
		return *value
	}
	return fallback
}

// Required parses a field that must be there.
func Required[T any](r *Reader, name string, parse func(string) (T, error)) T {
	if value := Optional(r, name, parse); value != nil {
		return *value
	}
	r.Fail(name, problem.Required)
	return *new(T)
}

// Patch sets *target if the field was sent. Null or "" clears it.
func Patch[T any](r *Reader, name string, parse func(string) (T, error), target **T) {
	if r.Has(name) {
		*target = Optional(r, name, parse)
	}
}

// List parses a list of at most limit strings, dropping repeats. It never returns nil.
func List[T comparable](r *Reader, name string, limit int, parse func(string) (T, error)) []T {
	r.Skip(name)
	texts := r.values[name]
	if r.object != nil {
		texts, _ = decode[[]string](r, name, "a list of strings")
	}
	list := []T{}
	if !r.fits(name, len(texts), limit) {
		return list
	}
	for i, text := range texts {
		if account.Trim(text) == "" {
			continue
		}
		value, err := parse(text)
		if r.Fail(fmt.Sprintf("%s[%d]", name, i), err); err == nil && !slices.Contains(list, value) {
			list = append(list, value)
		}
	}
	return list
}

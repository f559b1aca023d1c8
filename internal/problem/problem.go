// Package problem describes what is wrong with a caller's input.
package problem

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Problem is one fault that the caller can mend.
type Problem struct {
	Field  string // empty when no single field is at fault
	Reason string // a stable word for programs
	Detail string // a sentence for people
}

// New returns a Problem that is not yet tied to a field.
func New(reason, format string, args ...any) Problem {
	return Problem{Reason: reason, Detail: fmt.Sprintf(format, args...)}
}

// Required is the problem of a missing value.
var Required = New("required", "This field is required.")

// On returns p tied to field.
func (p Problem) On(field string) Problem {
	p.Field = field
	return p
}

func (p Problem) Error() string {
	if p.Field == "" {
		return p.Detail
	}
	return p.Field + ": " + p.Detail
}

// Is compares reasons, so errors.Is finds a problem on whichever field it was put.
func (p Problem) Is(target error) bool {
	other, ok := target.(Problem)
	return ok && other.Reason == p.Reason
}

// List is all that is wrong with one request.
type List []Problem

// Has reports whether field already has a problem.
func (l List) Has(field string) bool {
	return slices.ContainsFunc(l, func(p Problem) bool { return p.Field == field })
}

func (l List) Error() string {
	lines := make([]string, len(l))
	for i, p := range l {
		lines[i] = p.Error()
	}
	return strings.Join(lines, "\n")
}

// In returns the problems in err, or nil if err is not the caller's fault.
func In(err error) List {
	if list, ok := errors.AsType[List](err); ok {
		return list
	}
	if p, ok := errors.AsType[Problem](err); ok {
		return List{p}
	}
	return nil
}

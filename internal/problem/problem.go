// Package problem describes what is wrong with a caller's input.
package problem

import (
	"cmp"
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

// Add records err for the field. It does nothing if err is nil or the field already has a problem.
func (l *List) Add(field string, err error) {
	if err == nil || l.Has(field) {
		return
	}
	p := New("invalid", "%s", err)
	if found := In(err); found != nil {
		p = found[0]
	}
	*l = append(*l, p.On(field))
}

// PutFirst moves the problems of the named fields to the front, in that order.
func (l List) PutFirst(fields ...string) {
	rank := func(p Problem) int {
		if i := slices.Index(fields, p.Field); i >= 0 {
			return i
		}
		return len(fields)
	}
	slices.SortStableFunc(l, func(a, b Problem) int { return rank(a) - rank(b) })
}

// Err returns the list as an error, or nil if it is empty.
func (l List) Err() error {
	if len(l) == 0 {
		return nil
	}
	return l
}

// Is lets errors.Is find a problem in the list.
func (l List) Is(target error) bool {
	return slices.ContainsFunc(l, func(p Problem) bool { return p.Is(target) })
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

// OnField ties the problems in err that have no field to this one. It returns any other error unchanged.
func OnField(err error, field string) error {
	problems := In(err)
	if problems == nil {
		return err
	}
	var tied List
	for _, p := range problems {
		tied.Add(cmp.Or(p.Field, field), p)
	}
	return tied
}

// Package records reads tables and JSON as people save them, one record at a time.
// It knows nothing of what the records mean.
package records

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/gangway/gangway/internal/problem"
)

// The limits of a record. One beyond them is a fault, and the reading goes on.
const (
	longestRow   = 1 << 20
	mostRowLines = 1000
	mostColumns  = 1000
	deepestJSON  = 32
	// A row that goes on beyond this ends the reading, since the file is then hardly a list of people.
	hopelessRow = 64 << 20
)

var errLongRow = problem.New("too_long", "The row is longer than %d MiB or %d columns.", longestRow>>20, mostColumns)

func errHopeless(line int) error {
	return fmt.Errorf("line %d: the row is longer than %d MiB; the limit is %d MiB", line, hopelessRow>>20, longestRow>>20)
}

// Record is a row of a table, or a JSON object.
type Record struct {
	Line  int // where it starts, from 1
	Cells []Cell
	// Fault says why it could not be read, and then there are no cells. Its Field is the column, if that is known.
	Fault *problem.Problem
	// IsShort is set on a row of CSV with fewer cells than the header has headings.
	IsShort bool
	// MayBeCut is set on a CSV file's last row if it has no line ending, and alone lacks some cells.
	MayBeCut bool
}

// Cell is one value. JSON's null is empty, and its objects and lists are their own text.
type Cell struct {
	Column
	Text string
}

// Column is a table's column, or the name of a JSON field.
type Column struct {
	Name   string // as the file has it; empty in a table without a header
	Key    string // Key(Name)
	Number int    // from 1; 0 in JSON
}

// Label names the column for a message.
func (c Column) Label() string {
	switch {
	case c.Number == 0:
		return c.Name
	case c.Name == "":
		return fmt.Sprint(c.Number)
	}
	return fmt.Sprintf("%d (%s)", c.Number, c.Name)
}

// Key is what is left of a column's name without letter case, spacing and punctuation.
// A leading underscore stays, which tells MongoDB's _id from other ids.
func Key(name string) string {
	key := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
	if key == "id" && strings.HasPrefix(name, "_") {
		return "_id"
	}
	return key
}

// Find returns the cell with a key, and whether the record has one.
func (r Record) Find(key string) (Cell, bool) {
	for _, cell := range r.Cells {
		if cell.Key == key {
			return cell, true
		}
	}
	return Cell{}, false
}

func faulty(line int, fault problem.Problem) Record { return Record{Line: line, Fault: &fault} }

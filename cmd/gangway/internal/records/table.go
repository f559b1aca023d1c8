package records

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

// HeaderWeight is the least that Options.Weigh must give a row for it to be a header.
const HeaderWeight = 1000

// headerSearch is how many rows are looked at for the header, not counting empty ones.
const headerSearch = 50

// row is a row of a CSV file or a sheet.
type row struct {
	line  int
	cells []string
	fault *problem.Problem
}

func isFilled(cell string) bool { return account.Trim(cell) != "" }

func (r row) isEmpty() bool { return r.fault == nil && !slices.ContainsFunc(r.cells, isFilled) }

// table gives rows the names of their header. What stands above that is a title, and is left out.
type table struct {
	rows       iter.Seq2[row, error]
	header     []Column // nil if there is none
	headerLine int
	weight     int
	width      int // of the header, or else of the first row; 0 for an empty table
}

func findHeader(rows iter.Seq2[row, error], weigh func(key string) int) (table, error) {
	t, seen := table{rows: rows}, 0
	for r, err := range rows {
		if err != nil {
			return t, err
		} else if r.isEmpty() {
			continue
		}
		if seen++; seen == 1 {
			t.width = max(len(r.cells), 1)
		} else if seen > headerSearch {
			break
		}
		if columns, weight := r.asHeader(weigh); weight >= HeaderWeight && weight > t.weight {
			t.header, t.headerLine, t.weight, t.width = columns, r.line, weight, len(columns)
		}
	}
	return t, nil
}

// asHeader gives no weight to a row with an address, which is data even if it also holds the word "email".
func (r row) asHeader(weigh func(key string) int) (columns []Column, weight int) {
	for i, cell := range r.cells {
		if _, err := account.ParseEmail(cell); err == nil {
			return nil, 0
		}
		name := account.OneLine(account.Trim(cell))
		columns, weight = append(columns, Column{Name: name, Key: Key(name), Number: i + 1}), weight+weigh(Key(name))
	}
	return columns, weight
}

func (t table) records(yield func(Record, error) bool) {
	for r, err := range t.rows {
		if err != nil {
			yield(Record{}, err)
			return
		}
		if r.line > t.headerLine && !r.isEmpty() && !t.repeatsHeader(r) && !yield(t.record(r), nil) {
			return
		}
	}
}

// repeatsHeader is true where several files were joined into one.
func (t table) repeatsHeader(r row) bool {
	return slices.EqualFunc(r.cells, t.header, func(cell string, column Column) bool { return account.Trim(cell) == column.Name }) && r.fault == nil
}

func (t table) record(r row) Record {
	if r.fault != nil {
		return faulty(r.line, *r.fault)
	}
	cells := make([]Cell, max(len(t.header), len(r.cells))) // some programs leave out the empty cells at a row's end
	for i := range cells {
		if cells[i].Number = i + 1; i < len(t.header) {
			cells[i].Column = t.header[i]
		}
		if i < len(r.cells) {
			cells[i].Text = r.cells[i]
		}
		switch cell := cells[i]; {
		case !utf8.ValidString(cell.Text):
			return faulty(r.line, errNotUTF8.On(cell.Column.String()))
		case t.header != nil && i >= len(t.header) && isFilled(cell.Text):
			return faulty(r.line, problem.New("too_many_cells",
				"The header has only %d columns. A cell that holds the separator must be in quotes.", len(t.header)).On(cell.Column.String()))
		}
	}
	return Record{Line: r.line, Cells: cells}
}

// A spreadsheet runs a cell as a formula if it starts with one of these.
const formulaStarts = "=+-@\t\r\n＝＋－＠"

func looksLikeFormula(text string) bool {
	first, size := utf8.DecodeRuneInString(strings.TrimLeft(text, "'"))
	return size > 0 && strings.ContainsRune(formulaStarts, first)
}

// Guard puts an apostrophe before text that a spreadsheet would run as a formula, or that Unguard would change.
func Guard(text string) string {
	if looksLikeFormula(text) {
		return "'" + text
	}
	return text
}

// Unguard reverses Guard.
func Unguard(text string) string {
	if looksLikeFormula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}

package records

import (
	"cmp"
	"iter"
	"slices"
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

	inSheet  bool // its cells cannot have shifted
	mayBeCut bool
}

func isFilled(cell string) bool { return account.Trim(cell) != "" }

func (r row) isEmpty() bool { return r.fault == nil && !slices.ContainsFunc(r.cells, isFilled) }

// table gives rows the names of their header. What stands above that is a title, and is left out.
type table struct {
	rows       iter.Seq2[row, error]
	header     []Column // nil if there is none
	headerLine int
	weight     int
	width      int // the filled cells of the header, or else all of the first row; 0 for an empty table
	// addressInTitle is the first line above the header that holds an address, or 0.
	addressInTitle int
}

// findHeader takes the best row before the addresses begin. A title may hold the word "email" too, but has fewer cells.
func findHeader(rows iter.Seq2[row, error], weigh func(key string) int) (table, error) {
	t, seen, firstAddress := table{rows: rows}, 0, 0
	for r, err := range rows {
		if err != nil {
			return t, err
		} else if r.isEmpty() {
			continue
		}
		if seen++; seen == 1 {
			t.width = max(len(r.cells), 1)
		}
		isData := slices.ContainsFunc(r.cells, isAddress)
		if seen > headerSearch || isData && t.header != nil {
			break
		} else if isData {
			firstAddress = cmp.Or(firstAddress, r.line)
			continue
		}
		if columns, weight, filled := r.asHeader(weigh); weight >= HeaderWeight && (t.header == nil || filled > t.width && weight >= t.weight) {
			t.header, t.headerLine, t.weight, t.width, t.addressInTitle = columns, r.line, weight, filled, firstAddress
		}
	}
	return t, nil
}

func isAddress(cell string) bool {
	_, err := account.ParseEmail(cell)
	return err == nil
}

func (r row) asHeader(weigh func(key string) int) (columns []Column, weight, filled int) {
	for i, cell := range r.cells {
		name := account.OneLine(account.Trim(cell))
		if columns, weight = append(columns, Column{Name: name, Key: Key(name), Number: i + 1}), weight+weigh(Key(name)); name != "" {
			filled++
		}
	}
	return columns, weight, filled
}

func (f *File) use(t table) {
	f.Header, f.records, f.AddressInTitle = t.header, t.records, t.addressInTitle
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
			return faulty(r.line, errNotUTF8.On(cell.Label()))
		case t.header != nil && !r.inSheet && i >= len(t.header) && isFilled(cell.Text):
			return faulty(r.line, problem.New("too_many_cells",
				"The header has only %d columns. A cell that holds the separator must be in quotes.", len(t.header)).On(cell.Label()))
		}
	}
	return Record{Line: r.line, Cells: cells, IsShort: !r.inSheet && t.header != nil && len(r.cells) < t.width, MayBeCut: r.mayBeCut}
}

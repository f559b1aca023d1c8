package importer

import (
	"slices"

	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/problem"
)

// row is a record on its way to the plain table.
type row struct {
	records.Record
	in     *input
	values map[field]value // only the fields that the record speaks of

	skip     skipReason
	warnings []string
	problems problem.List // whose fields are columns

	// partOf is set on a row that only completes a user's row, such as one with a hash. It holds the keys by which they meet.
	partOf    []string
	otherKeys []string // under which this user's parts may lie, beside the usual ones
}

type value struct {
	records.Cell
	rank int
}

// fromAnyColumn are taken from whichever of their columns is set, as with both "disabled" and "banned".
var fromAnyColumn = []field{isDisabled, isDeleted, secondFactor, passwordHash}

func isRaised(text string) bool {
	raised, err := records.ParseBool(text)
	return raised || err != nil && !isBlank(text)
}

func (in *input) newRow(record records.Record) *row {
	r := &row{Record: record, in: in, values: make(map[field]value, 8)}
	if record.Fault != nil {
		r.problems = problem.List{*record.Fault}
		return r
	}
	if !in.file.IsJSON {
		in.source.clean(record.Cells)
	}
	for _, cell := range record.Cells {
		for _, c := range in.layout.choicesFor(cell.Column) {
			best, has := r.values[c.field]
			meansOther := c.rank != chosenByFlag && (in.layout.leavesOut(c.field) || slices.Contains(in.source.ignores, cell.Key))
			isBetter := !has || c.rank < best.rank
			if has && slices.Contains(fromAnyColumn, c.field) && min(c.rank, best.rank) != chosenByFlag && isRaised(cell.Text) != isRaised(best.Text) {
				isBetter = isRaised(cell.Text)
			}
			if isBetter && !meansOther {
				r.values[c.field] = value{cell, c.rank}
			}
		}
	}
	if in.source.adapt != nil {
		in.source.adapt(r)
	}
	return r
}

func (r *row) place() Place { return Place{File: r.in.file.Name, Line: r.Line} }

func (r *row) has(f field) bool {
	_, has := r.values[f]
	return has
}

func (r *row) text(f field) string { return account.Trim(r.values[f].Text) }

// column returns a cell's text for an adapter, and notes that the column is of use.
func (r *row) column(key string) string {
	cell, found := r.Find(key)
	if found {
		r.in.used[key] = true
	}
	return account.Trim(cell.Text)
}

// json is column for a cell that holds JSON.
func (r *row) json(key string) gjson.Result { return gjson.Parse(r.column(key)) }

// set gives a field the text that an adapter has made of a column, unless --map has decided on that field.
func (r *row) set(f field, key, text string) {
	if r.values[f].rank != chosenByFlag && !r.in.layout.leavesOut(f) {
		cell, _ := r.Find(key)
		r.values[f] = value{Cell: records.Cell{Column: cell.Column, Text: text}}
	}
}

// fill is set for a field that is still empty, and takes the first of the texts that is not.
func (r *row) fill(f field, key string, texts ...string) {
	if i := slices.IndexFunc(texts, func(text string) bool { return text != "" }); i >= 0 && r.text(f) == "" {
		r.set(f, key, texts[i])
	}
}

func (r *row) warn(text string) { r.warnings = append(r.warnings, text) }

// refuse blames the column that has given a field. It does nothing for a nil error.
func (r *row) refuse(f field, err error) {
	if err != nil {
		r.problems.Add(r.values[f].Label(), err)
	}
}

// read returns the zero value for an empty field, and for one that it refuses.
func read[T any](r *row, f field, parse func(string) (T, error)) (parsed T) {
	if r.text(f) == "" {
		return parsed
	}
	parsed, err := parse(r.text(f))
	r.refuse(f, err)
	return parsed
}

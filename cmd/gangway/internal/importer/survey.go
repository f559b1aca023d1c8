package importer

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
)

// mostUnusedColumns bounds their list, since each row of JSON may have others.
const mostUnusedColumns = 40

// survey is what a first reading of a whole file shows. It comes before anything is written.
type survey struct {
	rows, unreadable, parts, withAddress, withHash int

	orders map[records.DateOrder]bool
	fields map[field]string // the first column that has given each
	filled []records.Column // the columns that hold something, and have given no field
}

// survey also shows each readable row to visit, and settles the order of the file's dates if they prove one.
func (in *input) survey(ctx context.Context, report *Report, visit func(*row) error) (survey, error) {
	s := survey{orders: map[records.DateOrder]bool{}, fields: map[field]string{}}
	err := in.each(func(r *row) error {
		if s.note(r); r.Fault != nil {
			return ctx.Err()
		} else if err := visit(r); err != nil {
			return err
		}
		return ctx.Err()
	})
	if err != nil {
		return s, err
	}
	unused := s.unused(in)
	if s.rows > s.unreadable && s.withAddress == 0 && in.source.name == tableFormat {
		return s, fmt.Errorf("%s: no row has an address. Name its field with --map email=FIELD; there are: %s", in.file.Name, unused)
	}
	report.Files = append(report.Files, File{Name: in.file.Name, Format: in.source.name, Fields: s.fields})
	warn := func(format string, args ...any) { report.warn(fmt.Sprintf(format, args...), Place{File: in.file.Name}) }
	if s.rows+s.parts == 0 {
		warn("The file holds no rows.")
	}
	if unused != "" {
		warn("These columns are not kept: %s. --map FIELD=COLUMN takes one.", unused)
	}
	if line := in.file.AddressInTitle; line > 0 {
		report.warn("This holds an address, but lies above the header and is left out.", Place{File: in.file.Name, Line: line})
	}
	if in.file.AssumedWindows {
		warn("The file is not Unicode, and is read as Windows-1252. --encoding names another encoding.")
	}
	if in.calendar.Order == "" && s.orders[records.DayFirst] != s.orders[records.MonthFirst] {
		if in.calendar.Order = records.MonthFirst; s.orders[records.DayFirst] {
			in.calendar.Order = records.DayFirst
		}
		warn("Dates are read in the order %s, the only one in which all of them exist.", in.calendar.Order)
	}
	return s, nil
}

func (s *survey) note(r *row) {
	for f, given := range r.values {
		if s.fields[f] == "" && given.Text != "" {
			s.fields[f] = cmp.Or(given.Name, given.Label())
		}
	}
	if r.partOf != nil {
		s.parts++
		return
	}
	if s.rows++; r.Fault != nil {
		s.unreadable++
	}
	if r.has(email) {
		s.withAddress++
	}
	r.in.saysVerified = r.in.saysVerified || r.has(emailVerified)
	if r.has(passwordHash) {
		s.withHash++
	}
	for _, f := range []field{createdAt, bannedUntil, banExpires, emailVerified} {
		s.orders[records.OrderOf(r.text(f))] = true
	}
	if r.skip != "" {
		return
	}
	for _, cell := range r.Cells {
		if len(s.filled) < mostUnusedColumns && !isBlank(cell.Text) && !slices.Contains(s.filled, cell.Column) && !r.gives(cell.Column) {
			s.filled = append(s.filled, cell.Column)
		}
	}
}

func (r *row) gives(column records.Column) bool {
	for _, c := range r.in.layout.choicesFor(column) {
		if r.values[c.field].Column == column || r.has(c.field) && slices.Contains(fromAnyColumn, c.field) {
			return true
		}
	}
	return false
}

func isBlank(text string) bool {
	return text == "" || text == "[]" || text == "{}" || text == "false" || text == "f"
}

func (s *survey) unused(in *input) string {
	var names []string
	for _, column := range s.filled {
		if column.Name != "" && !in.used[column.Key] {
			names = append(names, fmt.Sprintf("%.40s", column.Name))
		} else if column.Name == "" && !in.isFirebaseCSV {
			names = append(names, column.Label())
		}
	}
	return strings.Join(names, ", ")
}

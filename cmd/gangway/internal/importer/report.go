package importer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gangway/gangway/internal/problem"
)

// skipReason says why a row needs no import. The reasons are part of the JSON.
type skipReason string

const (
	skipExists      skipReason = "exists"
	skipRepeated    skipReason = "repeated"
	skipNoAddress   skipReason = "no_address"
	skipAnonymous   skipReason = "anonymous"
	skipDeleted     skipReason = "deleted"
	skipOtherRecord skipReason = "no_user"
)

// These bound a report, however long the file is. The Watcher hears of every row.
const (
	mostRefusals      = 1000
	mostWarnings      = 100
	mostWarningPlaces = 5
)

// Report is what an import has done with the rows that it did not take, and what the operator should know.
type Report struct {
	Skipped   int                `json:"skipped"`
	Refused   int                `json:"refused"`
	SkippedAs map[skipReason]int `json:"skippedAs"`
	Refusals  []Finding          `json:"refusals"`
	Warnings  []Warning          `json:"warnings"`
	Files     []File             `json:"files"`

	watcher Watcher
}

// File names the source that a file was read as.
type File struct {
	Name   string `json:"name"`
	Format string `json:"format"`
	// Fields names the column that each field was taken from.
	Fields map[field]string `json:"fields"`
}

func (f File) String() string {
	var taken []string
	for _, name := range slices.Sorted(maps.Keys(f.Fields)) {
		taken = append(taken, fmt.Sprintf("%s=%s", name, f.Fields[name]))
	}
	return fmt.Sprintf("%s: read as %s, with %s", f.Name, f.Format, cmp.Or(strings.Join(taken, ", "), "no fields"))
}

// Place is a line of a file, or with a Line of 0 the whole file.
type Place struct {
	File string `json:"file"`
	Line int    `json:"line,omitempty"`
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s, line %d", p.File, p.Line)
}

// Finding is what is wrong with one row.
type Finding struct {
	Place
	Column string `json:"column,omitempty"`
	Reason string `json:"reason"`
	Detail string `json:"detail"`
}

func (f Finding) String() string {
	if f.Column == "" {
		return fmt.Sprintf("%s: %s", f.Place, f.Detail)
	}
	return fmt.Sprintf("%s, column %s: %s", f.Place, f.Column, f.Detail)
}

// Warning is something that holds for Count rows or files, with the first of their places.
type Warning struct {
	Text   string  `json:"text"`
	Count  int     `json:"count"`
	Places []Place `json:"places"`
}

// Watcher follows an import while it runs.
type Watcher interface {
	// Begin comes when the files have been read once, and Advance with each row after that.
	Begin(rows int)
	Advance()
	// Tell gets each row that is refused, or repeats another.
	Tell(Finding)
}

func newReport(watcher Watcher) Report {
	return Report{SkippedAs: map[skipReason]int{}, Refusals: []Finding{}, Warnings: []Warning{}, watcher: watcher}
}

func (r *Report) skip(reason skipReason, rows int) {
	if rows > 0 {
		r.Skipped, r.SkippedAs[reason] = r.Skipped+rows, r.SkippedAs[reason]+rows
	}
}

func (r *Report) refuse(place Place, problems problem.List) {
	r.Refused++
	for _, p := range problems {
		found := Finding{Place: place, Column: p.Field, Reason: p.Reason, Detail: p.Detail}
		if r.watcher.Tell(found); len(r.Refusals) < mostRefusals {
			r.Refusals = append(r.Refusals, found)
		}
	}
}

// skipIfRepeated reports whether noteAddress has had the address.
func (r *Report) skipIfRepeated(seen *scratch, emailKey string, place Place) bool {
	first, repeated := seen.get("address " + emailKey)
	if repeated {
		r.skip(skipRepeated, 1)
		r.watcher.Tell(Finding{Place: place, Reason: string(skipRepeated), Detail: "Skipped, because " + first + " has the same address."})
	}
	return repeated
}

func (s *scratch) noteAddress(emailKey string, place Place) {
	s.put("address "+emailKey, place.String())
}

func (r *Report) warn(text string, place Place) {
	i := slices.IndexFunc(r.Warnings, func(w Warning) bool { return w.Text == text })
	if i < 0 && len(r.Warnings) == mostWarnings {
		return
	} else if i < 0 {
		i, r.Warnings = len(r.Warnings), append(r.Warnings, Warning{Text: text})
	}
	if w := &r.Warnings[i]; len(w.Places) < mostWarningPlaces && !slices.Contains(w.Places, place) {
		w.Places = append(w.Places, place)
	}
	r.Warnings[i].Count++
}

package importer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
	"github.com/gangway/gangway/internal/account/password"
)

// Options are the operator's word on what the files leave open.
type Options struct {
	Format    string   // one of Formats; empty to tell it from each file
	Map       []string // FIELD=COLUMN
	Sheet     string
	Encoding  encoding.Encoding
	DateOrder records.DateOrder
	Zone      *time.Location
	DryRun    bool

	// EmailVerified holds for the users of whom the source does not say.
	EmailVerified bool
	Firebase      *password.FirebaseProject
	Pepper        string
}

// sampleSize is how many records are looked at to tell the source.
const sampleSize = 1000

// input is an open file, and what is known of it.
type input struct {
	file     *records.File
	options  Options
	source   source
	layout   layout
	calendar records.Calendar
	sample   sample

	isFirebaseCSV        bool
	saysVerified         bool // some row says whether its address is proven
	lacksFirebaseProject bool
	used                 map[string]bool // the keys of the columns that an adapter has read
}

func openInput(path string, columns spellings, options Options) (_ *input, err error) {
	in := &input{options: options, sample: sample{}, used: map[string]bool{}}
	if in.layout, err = newLayout(columns, options.Map); err != nil {
		return nil, err
	}
	if in.file, err = records.Open(path, records.Options{Weigh: in.layout.weigh, Encoding: options.Encoding, Sheet: options.Sheet}); err != nil {
		return nil, err
	}
	in.calendar = records.Calendar{Order: options.DateOrder, Zone: options.Zone, Counts1904: in.file.Counts1904}
	if err := in.recognise(); err != nil {
		in.file.Close()
		return nil, err
	}
	return in, nil
}

func (in *input) recognise() error {
	var first records.Record
	seen, addresses, isOneColumn := 0, 0, true
	for record, err := range in.file.Records() {
		if err != nil {
			return err
		} else if seen++; seen > sampleSize {
			break
		} else if first.Cells == nil {
			first = record
		}
		for _, cell := range record.Cells {
			in.sample[cell.Key] = cmp.Or(in.sample[cell.Key], cell.Text)
			in.sample[strconv.Itoa(cell.Number)] = ""
			isOneColumn, addresses = isOneColumn && (cell.Number == 1 || cell.Text == ""), addresses+strings.Count(cell.Text, "@")
		}
	}
	for _, column := range in.file.Header {
		in.sample[column.Key] += ""
	}
	format := in.options.Format
	switch {
	case in.file.IsJSON || in.file.Header != nil:
	case seen == 0:
		return fmt.Errorf("%s is empty", in.file.Name)
	case in.mapsAddressByNumber():
	case (format == "" || format == firebaseFormat) && isFirebaseCSV(first):
		format, in.isFirebaseCSV = firebaseFormat, true
	case isOneColumn && addresses > 0:
		in.layout["1"] = append(in.layout["1"], choice{email, 0})
	default:
		return fmt.Errorf("%s: no header names a column of addresses. Name it with --map email=COLUMN, by its heading or its number", in.file.Name)
	}
	in.source = sources[slices.IndexFunc(sources, func(s source) bool { return s.name == format || format == "" && s.fits(in.sample) })]
	return in.checkHeader()
}

func (in *input) mapsAddressByNumber() bool {
	return slices.ContainsFunc(slices.Collect(maps.Keys(in.layout)), func(key string) bool {
		_, err := strconv.Atoi(key)
		return err == nil && slices.Contains(in.layout[key], choice{email, chosenByFlag})
	})
}

// checkHeader refuses two columns that are equally good for a field.
func (in *input) checkHeader() error {
	best, twin := map[field]value{}, map[field]records.Column{}
	for _, column := range in.file.Header {
		for _, c := range in.layout.choicesFor(column) {
			switch before, has := best[c.field]; {
			case in.layout.leavesOut(c.field):
			case !has || c.rank < before.rank:
				best[c.field] = value{records.Cell{Column: column}, c.rank}
				delete(twin, c.field)
			case c.rank == before.rank && column != before.Column:
				twin[c.field] = column
			}
		}
	}
	if len(twin) == 0 {
		return nil
	}
	f := slices.Min(slices.Collect(maps.Keys(twin)))
	return fmt.Errorf("%s: columns %s and %s could both be %s. Choose one, as in --map %[4]s=%d", in.file.Name, best[f].Label(), twin[f].Label(), f, best[f].Number)
}

// each visits the file's rows, from its start.
func (in *input) each(visit func(*row) error) error {
	for record, err := range in.file.Records() {
		if err != nil {
			return err
		}
		if in.isFirebaseCSV {
			nameFirebaseColumns(record.Cells)
		}
		if err := visit(in.newRow(record)); err != nil {
			return err
		}
	}
	return nil
}

// checkMapped refuses a --map that names a column which no file has.
func checkMapped(inputs []*input, mapped []string) error {
	for _, pair := range mapped {
		_, column, _ := strings.Cut(pair, "=")
		if key := records.Key(column); key != "" && !slices.ContainsFunc(inputs, func(in *input) bool { return in.sample.has(key) }) {
			return fmt.Errorf("--map %s: there is no such column", pair)
		}
	}
	return nil
}

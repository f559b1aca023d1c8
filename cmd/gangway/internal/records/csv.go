package records

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gangway/gangway/internal/problem"
)

// encoding/csv will not do here: it has no limit for a row, and a quote that is left open swallows the rows behind it.

const separators = ",;\t|"

// excelSeparator is the first line by which Excel is told the separator.
var excelSeparator = regexp.MustCompile(`(?i)^"?sep=(.)"?\n`)

var errOpenQuote = problem.New("open_quote", "A quote opens here, and does not close at the end of a cell.")

// openCSV takes the separator that gives the best header, or else the most cells.
func (f *File) openCSV(head []byte, options Options) error {
	candidates, firstLine := separators, 1
	if named := excelSeparator.FindSubmatch(head); named != nil {
		candidates, firstLine = string(named[1]), 2
	}
	var best table
	for i, separator := range candidates {
		candidate, err := findHeader(func(yield func(row, error) bool) {
			reader := csvReader{text: f.text(), separator: string(separator)}
			for {
				row, err := reader.next()
				if errors.Is(err, io.EOF) || (err != nil || row.line >= firstLine) && !yield(row, err) {
					return
				}
			}
		}, options.Weigh)
		if err != nil {
			return err
		}
		if i == 0 || candidate.weight > best.weight || candidate.weight == best.weight && candidate.width > best.width {
			best = candidate
		}
	}
	f.use(best)
	return nil
}

type csvLine struct {
	number  int
	text    string
	tooLong bool
	unended bool
}

type csvReader struct {
	text      *bufio.Reader
	separator string
	lines     int       // how many have been read from text
	ahead     []csvLine // read from it, and not yet used up
	// openThrough is the last line that a quote was followed to in vain. No row above it need try that again.
	openThrough int
	narrowest   int // the fewest cells of a row with an address so far
}

func (c *csvReader) next() (row, error) {
	first, err := c.line(0)
	if err != nil {
		return row{}, err
	}
	found := csvRow{row: row{line: first.number}, lines: 1, length: len(first.text)}
	defer func() { c.ahead = c.ahead[found.lines:] }()
	for rest, more := first.text, true; more; {
		var cell string
		if first.tooLong || len(found.cells) == mostColumns {
			return row{line: found.line, fault: new(errLongRow)}, nil
		} else if quoted, isQuoted := strings.CutPrefix(c.trimStart(rest), `"`); !isQuoted {
			cell, rest, more = strings.Cut(rest, c.separator)
		} else if cell, rest, more, err = c.quotedCell(quoted, &found); errors.Is(err, errOpenQuote) {
			c.openThrough, found.lines = max(c.openThrough, c.ahead[found.lines-1].number), 1 // the lines behind it are rows of their own
			return row{line: found.line, fault: new(errOpenQuote.On(strconv.Itoa(len(found.cells) + 1)))}, nil
		} else if err != nil {
			return row{}, err
		}
		found.cells = append(found.cells, cell)
	}
	if found.mayBeCut = first.unended && len(found.cells) < c.narrowest; strings.Contains(first.text, "@") {
		c.narrowest = min(cmp.Or(c.narrowest, mostColumns), len(found.cells))
	}
	return found.row, nil
}

// csvRow is a row while it is being read.
type csvRow struct {
	row
	lines, length int
}

// quotedCell reads on from behind an opening quote, into further lines if need be.
func (c *csvReader) quotedCell(start string, r *csvRow) (cell, rest string, more bool, err error) {
	var text strings.Builder
	for rest = start; ; {
		before, after, hasQuote := strings.Cut(rest, `"`)
		text.WriteString(before)
		switch end := c.trimStart(after); {
		case !hasQuote:
			if rest, err = c.continuation(r); err != nil {
				return "", "", false, err
			}
			text.WriteByte('\n')
		case strings.HasPrefix(after, `"`):
			text.WriteByte('"')
			rest = after[1:]
		case end == "" || strings.HasPrefix(end, c.separator):
			return text.String(), strings.TrimPrefix(end, c.separator), end != "", nil
		case r.lines > 1:
			return "", "", false, errOpenQuote
		default: // the writer does not escape quotes, as in "Mo" Holt
			cell, rest, more = strings.Cut(start, c.separator)
			if inner, isQuoted := strings.CutSuffix(cell, `"`); isQuoted {
				return inner, rest, more, nil
			}
			return `"` + cell, rest, more, nil
		}
	}
}

// continuation returns the next line of a quoted cell, or errOpenQuote.
func (c *csvReader) continuation(r *csvRow) (string, error) {
	next, err := c.line(r.lines)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	beyondLimits := next.tooLong || r.lines == mostRowLines || r.length+len(next.text) > longestRow
	if err != nil || beyondLimits || next.number <= c.openThrough || c.looksLikeRow(next.text, r.cells) {
		return "", errOpenQuote
	}
	r.lines, r.length = r.lines+1, r.length+len(next.text)
	return next.text, nil
}

// looksLikeRow keeps two stray quotes from making one cell of the rows between them. It is true if the
// line has an address before any quote, and in the column where the row has its own, if that has come yet.
func (c *csvReader) looksLikeRow(line string, row []string) bool {
	unquoted, _, _ := strings.Cut(line, `"`)
	at, own := slices.IndexFunc(strings.Split(unquoted, c.separator), isAddress), slices.IndexFunc(row, isAddress)
	return at >= 0 && (own < 0 || at == own)
}

func (c *csvReader) trimStart(text string) string {
	if c.separator == " " {
		return text
	}
	return strings.TrimLeft(text, " ")
}

// line returns the line that lies i ahead. The one before it must have been read.
func (c *csvReader) line(i int) (csvLine, error) {
	if i < len(c.ahead) {
		return c.ahead[i], nil
	}
	var text []byte
	for length := 0; length <= hopelessRow; {
		part, err := c.text.ReadSlice('\n')
		if length += len(part); length <= longestRow {
			text = append(text, part...)
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		} else if err != nil && (length == 0 || !errors.Is(err, io.EOF)) {
			return csvLine{}, err
		}
		c.lines++
		c.ahead = append(c.ahead, csvLine{c.lines, strings.TrimRight(string(text), "\n\x1a"), length > longestRow, err != nil}) // \x1a ends a file from DOS
		return c.ahead[i], nil
	}
	return csvLine{}, errHopeless(c.lines + 1)
}

package records

import (
	"bufio"
	"errors"
	"io"
	"regexp"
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
	f.Header, f.records = best.header, best.records
	return nil
}

type csvLine struct {
	number  int
	text    string
	tooLong bool
}

type csvReader struct {
	text      *bufio.Reader
	separator string
	lines     int       // how many have been read from text
	ahead     []csvLine // read from it, and not yet used up
}

func (c *csvReader) next() (row, error) {
	first, err := c.line(0)
	if err != nil {
		return row{}, err
	}
	found, used := row{line: first.number}, 1
	defer func() { c.ahead = c.ahead[used:] }()
	if first.tooLong {
		found.fault = new(errLongRow)
		return found, nil
	}
	for rest, more := first.text, true; more; {
		var cell string
		if quoted, isQuoted := strings.CutPrefix(c.trimStart(rest), `"`); !isQuoted {
			cell, rest, more = strings.Cut(rest, c.separator)
		} else if cell, rest, more, err = c.quotedCell(quoted, &used); errors.Is(err, errOpenQuote) {
			used, found.fault = 1, new(errOpenQuote.On(strconv.Itoa(len(found.cells)+1))) // the lines behind it are rows of their own
			return found, nil
		} else if err != nil {
			return found, err
		}
		found.cells = append(found.cells, cell)
	}
	return found, nil
}

// quotedCell reads on from behind an opening quote, into further lines if need be. used counts the row's lines.
func (c *csvReader) quotedCell(start string, used *int) (cell, rest string, more bool, err error) {
	var text strings.Builder
	for rest = start; ; {
		before, after, hasQuote := strings.Cut(rest, `"`)
		text.WriteString(before)
		switch end := c.trimStart(after); {
		case !hasQuote:
			next, err := c.line(*used)
			if errors.Is(err, io.EOF) || err == nil && (next.tooLong || *used == mostRowLines || c.length(*used+1) > longestRow) {
				err = errOpenQuote
			}
			if err != nil {
				return "", "", false, err
			}
			text.WriteByte('\n')
			rest, *used = next.text, *used+1
		case strings.HasPrefix(after, `"`):
			text.WriteByte('"')
			rest = after[1:]
		case end == "" || strings.HasPrefix(end, c.separator):
			return text.String(), strings.TrimPrefix(end, c.separator), end != "", nil
		case *used > 1:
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

func (c *csvReader) trimStart(text string) string {
	if c.separator == " " {
		return text
	}
	return strings.TrimLeft(text, " ")
}

// length adds up the first lines that are ahead.
func (c *csvReader) length(lines int) (total int) {
	for _, line := range c.ahead[:lines] {
		total += len(line.text)
	}
	return total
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
		c.ahead = append(c.ahead, csvLine{c.lines, strings.TrimRight(string(text), "\n\x1a"), length > longestRow}) // \x1a ends a file from DOS
		return c.ahead[i], nil
	}
	return csvLine{}, errHopeless(c.lines + 1)
}

package records

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/gangway/gangway/internal/problem"
)

// longestToken bounds an XML tag or text, which the decoder holds in memory many times over.
const longestToken = 4 * longestRow

var errNoResult = problem.New("invalid", "This formula has never been calculated. Open the workbook in a spreadsheet program, and save it.")

// rowsOf gives the stored values and not their look: a date is a number of days, and a boolean is 1 or 0.
func (w *workbook) rowsOf(s sheet) iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		var (
			found          row
			column, length int
			kind           string
			isFormula      bool
		)
		start := func(element xml.StartElement) {
			switch element.Name.Local {
			case "row":
				found, column, length = row{line: max(atoi(attribute(element, "r")), found.line+1), inSheet: true}, 0, 0
			case "c":
				column, kind, isFormula = max(columnOf(attribute(element, "r")), column+1), attribute(element, "t"), false
			case "f":
				isFormula = true
			}
		}
		err := w.walk(s.part, start, func(element, text string) (err error) {
			if element == "row" && !yield(found, nil) {
				return errAbandoned
			} else if element == "c" && isFormula && text == "" && kind != "str" {
				found.fault = new(errNoResult.On(strconv.Itoa(column)))
			}
			if element != "c" || text == "" || found.fault != nil {
				return nil
			}
			if kind == "s" {
				text, err = w.strings.get(text)
			}
			if length += len(text); length > longestRow || column > mostColumns {
				found.cells, found.fault = nil, new(errLongRow)
			} else {
				found.cells = append(append(found.cells, make([]string, max(column-1-len(found.cells), 0))...), text)
			}
			return err
		})
		if err != nil && !errors.Is(err, errAbandoned) {
			yield(row{}, fmt.Errorf("sheet %q: %w", s.Name, err))
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, attr := range element.Attr {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

// columnOf returns 28 for AB7.
func columnOf(reference string) (column int) {
	for _, letter := range reference {
		if letter < 'A' || letter > 'Z' || column > mostColumns {
			break
		}
		column = 26*column + int(letter-'A') + 1
	}
	return column
}

// walk streams a part. end gets the text of a cell or of a shared string with its element. It is cut where it is too long for any row.
func (w *workbook) walk(name string, start func(xml.StartElement), end func(element, text string) error) error {
	part, err := w.openPart(name)
	if err != nil {
		return err
	}
	defer part.Close()
	limited := &io.LimitedReader{R: part}
	decoder := xml.NewDecoder(bufio.NewReaderSize(limited, 32<<10))
	var text []byte
	for inText, inReadingAid := false, false; ; {
		limited.N = longestToken
		token, err := decoder.RawToken()
		switch {
		case err != nil && limited.N == 0:
			return fmt.Errorf("a cell is longer than %d MiB", longestToken>>20)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			element := token.Name.Local
			if element == "c" || element == "si" {
				text = text[:0]
			}
			inText, inReadingAid = element == "v" || element == "t", inReadingAid || element == "rPh"
			start(token)
		case xml.CharData:
			if inText && !inReadingAid {
				text = append(text, token[:min(len(token), longestRow+1-len(text))]...)
			}
		case xml.EndElement:
			element, content := token.Name.Local, ""
			inText, inReadingAid = false, inReadingAid && element != "rPh"
			if element == "c" || element == "si" {
				content = unescape(string(text))
			}
			if err := end(element, content); err != nil {
				return err
			}
		}
	}
}

// escapes is how a workbook writes what XML cannot hold, as _x000D_.
var escapes = regexp.MustCompile(`(_x[[:xdigit:]]{4}_)+`)

func unescape(text string) string {
	if strings.Contains(text, "_x") {
		text = escapes.ReplaceAllStringFunc(text, func(run string) string {
			var units []uint16
			for ; run != ""; run = run[7:] {
				unit, _ := strconv.ParseUint(run[2:6], 16, 16)
				units = append(units, uint16(unit))
			}
			return string(utf16.Decode(units))
		})
	}
	return strings.ReplaceAll(text, "\r\n", "\n")
}

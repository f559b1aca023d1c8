package records

import (
	"bufio"
	"errors"
	"io"
	"regexp"

	"github.com/gangway/gangway/internal/problem"
)

var (
	// listName matches the fields under which an export holds its rows, as in {"users": […]}.
	// Only "users" counts further on in a file, as in a list of realms.
	listName     = regexp.MustCompile(`(?i)^(users|user|account|data|items|rows|results)$`)
	errNoObject  = problem.New("invalid_json", "A row must be a JSON object.")
	errTooDeep   = problem.New("too_deep", "The row is nested more than %d levels deep.", deepestJSON)
	errListFirst = problem.New("invalid_json", "This was taken for a wrapper around the rows, because a list such as users comes before its address. Put the address first.")
	errCutOff    = errors.New("it ends in the middle of its JSON, and may have been cut off")
	errAbandoned = errors.New("the reader has stopped")
)

// jsonValue is the text of one row, which has not been checked.
type jsonValue struct {
	line, column int
	text         []byte
	fault        *problem.Problem
}

// jsonSplitter finds the rows in a stream of JSON objects, in a list, or in a list within an object. It only matches
// quotes and brackets. Unlike json.Decoder it can so go on behind a bad row, and need not hold a long one in memory.
type jsonSplitter struct {
	text         *bufio.Reader
	isAddress    func(name []byte) bool
	yield        func(jsonValue) bool
	values       int // how many have begun
	line, column int // of the byte that was read last
	atLineEnd    bool
	buffer       []byte
}

func (s *jsonSplitter) run() error {
	if err := s.list(0, false); !errors.Is(err, errAbandoned) && !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// peek returns 0 in place of an error, which the next read then gets.
func (s *jsonSplitter) peek() byte {
	if next, err := s.text.Peek(1); err == nil {
		return next[0]
	}
	return 0
}

func (s *jsonSplitter) read() (byte, error) {
	b, err := s.text.ReadByte()
	if s.column++; s.atLineEnd && err == nil {
		s.line, s.column = s.line+1, 1
	}
	s.atLineEnd = b == '\n'
	return b, err
}

func isSpace(b byte) bool { return b <= ' ' }

// list reads rows up to the bracket that closes a list, or at level 0 to the end of the file.
// Once it is wrapped in an object, its objects are rows whatever they hold.
func (s *jsonSplitter) list(level int, wrapped bool) error {
	for {
		b, err := s.read()
		switch {
		case err != nil:
			return cutOffIf(level > 0, err)
		case isSpace(b), b == ',', b == 0xef, b == 0xbb, b == 0xbf: // files that were joined have byte-order marks within
		case b == ']' && level > 0:
			return nil
		case b == '[' && level == 0:
			err = s.list(1, false)
		default:
			err = s.value(b, level > 0, wrapped)
		}
		if err != nil {
			return err
		}
	}
}

func cutOffIf(inside bool, err error) error {
	if inside && errors.Is(err, io.EOF) {
		return errCutOff
	}
	return err
}

// scan is how far a value has been read.
type scan struct {
	jsonValue
	length, depth     int
	inString, escaped bool
	name              []byte // the last string among the object's own fields
	hasAddress        bool   // one of those is named like an address, so this is a row and no wrapper
	isWrapper         bool
	onOneLine         bool // it goes on in the line of its opening bracket
}

// value reads one value, whose first byte has been read. It yields it, or the rows that it wraps.
func (s *jsonSplitter) value(b byte, inList, wrapped bool) (err error) {
	v := scan{jsonValue: jsonValue{line: s.line, column: s.column, text: s.buffer[:0]}}
	s.values++
	isWholeFile := s.values == 1 && !inList
	if b != '{' {
		v.fault = new(errNoObject)
	}
	for v.take(b); !s.ends(&v, b, inList); v.take(b) {
		if v.length > hopelessRow && !v.isWrapper {
			return errHopeless(v.line)
		}
		mayWrap := !wrapped && !v.hasAddress && !v.inString
		if mayWrap && b == ':' && v.depth == 1 {
			v.hasAddress = s.isAddress(v.name)
		} else if mayWrap && b == '[' && v.depth == 2 && (string(v.name) == "users" || isWholeFile && listName.Match(v.name)) {
			if err := s.list(2, true); err != nil {
				return err
			}
			v.isWrapper, v.depth = true, 1
		}
		if b, err = s.read(); errors.Is(err, io.EOF) && !inList && !v.isWrapper {
			break // the row's own fault says so
		} else if err != nil {
			return cutOffIf(true, err)
		}
		v.onOneLine = v.onOneLine || s.line == v.line && !isSpace(b)
	}
	if v.isWrapper && v.hasAddress {
		v.isWrapper, v.fault = false, new(errListFirst)
	}
	if s.buffer = v.text; !v.isWrapper && !s.yield(v.jsonValue) {
		return errAbandoned
	}
	return nil
}

// ends reports whether b was the value's last byte.
func (s *jsonSplitter) ends(v *scan, b byte, inList bool) bool {
	switch {
	case v.inString:
		return false
	case v.depth <= 0 && (b == '}' || b == ']' || b == '\n'):
		return true
	case v.depth <= 0:
		next := s.peek()
		return inList && (next == ',' || next == ']')
	case !v.onOneLine || v.isWrapper || s.line == v.line && b != '\n':
		return false
	}
	// Where rows stand on a line each, one that lacks its end must not swallow the next.
	next := s.peek()
	return next == '{' && (b == '\n' && v.column == 1 || b != '\n' && isSpace(b) && s.column+1 == v.column)
}

func (v *scan) take(b byte) {
	if v.length++; v.length <= longestRow {
		v.text = append(v.text, b)
	} else if v.fault == nil {
		v.fault = new(errLongRow)
	}
	switch {
	case v.escaped && b != '\n':
		v.escaped = false
	case v.inString && (b == '"' || b == '\n'): // no string holds a line break
		v.inString, v.escaped = false, false
	case v.inString:
		if v.escaped = b == '\\'; v.depth == 1 && len(v.name) < 32 {
			v.name = append(v.name, b)
		}
	case b == '"':
		if v.inString = true; v.depth == 1 {
			v.name = v.name[:0]
		}
	case b == '{' || b == '[':
		if v.depth++; v.depth > deepestJSON && v.fault == nil {
			v.fault = new(errTooDeep)
		}
	case b == '}' || b == ']':
		v.depth--
	}
}

package records

import (
	"bytes"
	"encoding/json"
	"errors"
	"iter"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/problem"
)

// startsJSON looks past comments and a Markdown fence, and does not match a title such as "[Draft] Users".
var startsJSON = regexp.MustCompile(`^\s*((//|#|\x60{3}).*\s+)*(\{\s*("|\}|$)|\[\s*([{\["\]]|null|$))`)

func (f *File) jsonRecords(weigh func(key string) int) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		keys := keyCache{}
		splitter := jsonSplitter{
			text: f.text(), line: 1,
			isAddress: func(name []byte) bool { return weigh(keys.of(string(name))) >= HeaderWeight },
			yield:     func(value jsonValue) bool { return yield(value.record(keys), nil) },
		}
		if err := splitter.run(); err != nil {
			yield(Record{}, err)
		}
	}
}

// keyCache remembers the keys of field names, which mostly repeat.
type keyCache map[string]string

func (c keyCache) of(name string) string {
	key, known := c[name]
	if !known {
		if key = Key(name); len(c) < mostColumns && len(name) < 100 {
			c[strings.Clone(name)] = strings.Clone(key)
		}
	}
	return key
}

func (v jsonValue) record(keys keyCache) Record {
	switch {
	case v.fault != nil:
		return faulty(v.line, *v.fault)
	case !gjson.ValidBytes(v.text):
		return faulty(v.line, v.syntaxFault())
	}
	record, object := Record{Line: v.line}, gjson.ParseBytes(v.text)
	add := func(name, value gjson.Result) bool {
		cell := Cell{Column: Column{Name: name.Str, Key: keys.of(name.Str)}, Text: value.Str}
		if value.Type != gjson.String && value.Type != gjson.Null {
			cell.Text = value.Raw
		}
		record.Cells = append(record.Cells, cell)
		return true
	}
	object.ForEach(add)
	// Django's dumpdata has the columns one level down.
	if fields, _ := record.Find("fields"); strings.HasPrefix(fields.Text, "{") && object.Get("model").Exists() {
		gjson.Parse(fields.Text).ForEach(add)
	}
	for _, cell := range record.Cells {
		if !utf8.ValidString(cell.Text) {
			return faulty(v.line, errNotUTF8.On(cell.Name))
		}
	}
	return record
}

// syntaxFault names the place, but quotes nothing of the row, which may hold a hash.
func (v jsonValue) syntaxFault() problem.Problem {
	syntax, isSyntax := errors.AsType[*json.SyntaxError](json.Unmarshal(v.text, new(json.RawMessage)))
	if !isSyntax {
		return problem.New("invalid_json", "This is not valid JSON.")
	}
	before := v.text[:syntax.Offset]
	line, lineStart := v.line+bytes.Count(bytes.TrimSuffix(before, []byte("\n")), []byte("\n")), bytes.LastIndexByte(bytes.TrimSuffix(before, []byte("\n")), '\n')+1
	column := utf8.RuneCount(before[lineStart:])
	if lineStart == 0 {
		column += v.column - 1
	}
	return problem.New("invalid_json", "This is not valid JSON: %s, in line %d.", syntax, line).On(strconv.Itoa(column))
}

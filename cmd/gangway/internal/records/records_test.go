package records

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
)

func weigh(key string) int { return map[string]int{"email": HeaderWeight, "name": 1}[key] }

func open(t testing.TB, content string, options Options) (*File, error) {
	path := filepath.Join(t.TempDir(), "people")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	options.Weigh = weigh
	return Open(path, options)
}

// read returns "email|name" for each record, or "line:column:reason" for one with a fault.
func read(t testing.TB, content string, options ...Options) (rows []string, _ error) {
	file, err := open(t, content, append(options, Options{})[0])
	if err != nil {
		return nil, err
	}
	defer file.Close()
	for record, err := range file.Records() {
		if err != nil {
			return rows, err
		} else if fault := record.Fault; fault != nil {
			rows = append(rows, fmt.Sprintf("%d:%s:%s", record.Line, fault.Field, fault.Reason))
			continue
		}
		email, _ := record.Find("email")
		name, _ := record.Find("name")
		rows = append(rows, strings.TrimSpace(email.Text)+"|"+strings.TrimSpace(name.Text))
	}
	return rows, nil
}

func gzipped(text string) string {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write([]byte(text))
	_ = packer.Close()
	return packed.String()
}

func utf16Text(text string, bigEndian bool) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		pair := []byte{byte(unit), byte(unit >> 8)}
		if bigEndian {
			slices.Reverse(pair)
		}
		encoded = append(encoded, pair...)
	}
	return string(encoded)
}

func excelFile(t *testing.T, sheets ...[][]any) string {
	book := excelize.NewFile()
	for i, rows := range sheets {
		sheet := fmt.Sprint("Sheet", i+1)
		_, err := book.NewSheet(sheet)
		require.NoError(t, err)
		for line, cells := range rows {
			require.NoError(t, book.SetSheetRow(sheet, fmt.Sprint("B", line+1), &cells))
		}
	}
	content, err := book.WriteToBuffer()
	require.NoError(t, err)
	return content.String()
}

func TestAFileAsPeopleSaveItGivesTheSameRecords(t *testing.T) {
	const table = "email,name\nmira@example.com,\"Holt, Mira\"\nnoor@example.com,Noor Müller\n"
	const mira, noor = `{"email":"mira@example.com","name":"Holt, Mira"}`, `{"name":"Noor Müller","email":"noor@example.com","items":[{"a":"]}\""}]}`
	separated := func(by string) string {
		return strings.ReplaceAll("email;name\nmira@example.com;Holt, Mira\nnoor@example.com;Noor Müller", ";", by)
	}
	sheet := [][]any{{"Our people"}, {}, {"E-Mail", "Name"}, {"mira@example.com", "Holt, Mira", "a note"}, {}, {"noor@example.com", "Noor Müller"}}
	forms := map[string]string{
		"commas": table, "semicolons": separated(";"), "tabs": separated("\t"), "bars": separated(" | "), "named separator": "sep=~\n" + separated("~"),
		"title":          "\"Exported by\",admin@example.com\nEmail\n,,\n\n" + table + ",\n\n\x1a",
		"spelt header":   strings.Replace(table, "email,name", ` E-Mail , "NAME" ,`, 1),
		"joined":         strings.Replace(table, "\nnoor", "\n\ufeffemail,name\nnoor", 1),
		"lines of JSON":  mira + "\n\n" + noor,
		"list":           "[\n  " + mira + ",\n  " + noor + ",\n]",
		"wrapped list":   `{"realm":"r","roles":[{"users":[{}]}],"users":[` + mira + "," + noor + `],"clients":[{}]}`,
		"list of realms": `[{"users": [` + mira + "]},\n" + `{"users": [` + noor + "]}]",
		"dumpdata":       `[{"model":"auth.user","fields":` + mira + `},{"model":"auth.user","fields":` + noor + `}]`,
	}
	want := []string{"mira@example.com|Holt, Mira", "noor@example.com|Noor Müller"}
	for form, text := range forms {
		files := map[string]string{
			"UTF-8": text, "a mark": "\ufeff" + text, "gzip": gzipped(text), "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"),
			"UTF-16": utf16Text("\ufeff"+text, false), "UTF-16BE": utf16Text("\ufeff"+text, true), "unmarked UTF-16 in gzip": gzipped(utf16Text(text, false)),
		}
		if windows, err := charmap.Windows1252.NewEncoder().String(text); err == nil {
			files["Windows-1252"] = windows
		}
		for saved, content := range files {
			rows, err := read(t, content)
			require.NoError(t, err)
			assert.Equal(t, want, rows, "%s with %s", form, saved)
		}
	}
	for _, content := range []string{excelFile(t, [][]any{{"Notes"}}, sheet), gzipped(excelFile(t, sheet))} {
		rows, err := read(t, content)
		require.NoError(t, err)
		assert.Equal(t, want, rows)
	}
}

func TestABadRowCostsNoOther(t *testing.T) {
	long, deep := strings.Repeat("x", longestRow), strings.Repeat("[", deepestJSON)+strings.Repeat("]", deepestJSON)
	for content, want := range map[string]string{
		"email,name\na,\"open\nb,B\nc,\"C\"\n":      "2:2:open_quote b|B c|C",
		"email,name\na,\"open\nb,B":                 "2:2:open_quote b|B",
		"email,name\na,\"two\nlines\"\nb,x,y\nc\n":  "a|two\nlines 4:3:too_many_cells c|",
		"email,name\na,\"Mo\"Holt\nb,\"M\"o\"\n":    `a|"Mo"Holt b|M"o`,
		"email,name\na,üü\nb,\xfc\nc,C\n":           "a|üü 3:2 (name):invalid_utf8 c|C",
		"email,name\na," + long + "\nb,B\n":         "2::too_long b|B",
		`{"email":"a",` + "\n" + `{"email":"b"}`:    "1:14:invalid_json b|",
		`{"email":"a` + "\n" + `{"email":"b"}`:      "1:12:invalid_json b|",
		`{"email":a}` + "\nnull\n" + `{"email":"b"`: "1:10:invalid_json 2::invalid_json 3:12:invalid_json",
		"// ours\n" + `{"email":"b"}`:               "1::invalid_json b|",

		"[\n  {\"email\":\"a\",\n  {\"email\":\"b\"}\n]":           "2:2:invalid_json b|",
		`[{"email":"a"},7,"b",{"email":"c"}]`:                      "a| 1::invalid_json 1::invalid_json c|",
		`[{"items":[{"email":"x"}],"email":"a"}]`:                  "a|",
		`{"data":[],"E-Mail":"a"}{"data":[],"email":"b"}`:          "1::invalid_json b|",
		"email,notes\na@x.io\n\nemail,name\nb@x.io":                "a@x.io| email| b@x.io|",
		"email,by,status\n,Email,Name\nb@x.io":                     "| b@x.io|",
		"email,name\na@x.io,\"call\nb@x.io,B\nc@x.io,27\"":         "2:2:open_quote b@x.io|B c@x.io|27\"",
		"email,name\na@x.io,\"ask\nher, b@x.io\"":                  "a@x.io|ask\nher, b@x.io",
		"email,name\na" + strings.Repeat(",", mostColumns) + "\nb": "2::too_long b|",
		`[{"a":` + deep + `},{"email":"b"}]`:                       "1::too_deep b|",
		`[{"a":"` + long + `"},{"email":"b"}]`:                     "1::too_long b|",
		`{"a":"` + long + `","users":[{"email":"b"}]}`:             "b|",
	} {
		rows, err := read(t, content)
		require.NoError(t, err)
		assert.Equal(t, want, strings.Join(rows, " "), "%.80q", content)
	}
}

func TestAFaultOfTheWholeFileIsNamed(t *testing.T) {
	var archive bytes.Buffer
	packer := zip.NewWriter(&archive)
	_, err := packer.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", UncompressedSize64: 1 << 30})
	require.NoError(t, err)
	require.NoError(t, packer.Close())
	people := [][]any{{"email"}, {"mira@example.com"}}
	for cause, content := range map[string]string{
		"more than 250 times its size":    archive.String(),
		"damaged or cut off":              gzipped("email\nmira@example.com\n")[:30],
		"may have been cut off":           `{"users":[{"email":"a"}]`,
		"ends in the middle":              `[{"email":"a"},{"em`,
		"a cell is longer":                packed(t, "<c"+strings.Repeat(` a=""`, longestRow)+"/>", ""),
		"old or encrypted Excel file":     "\xd0\xcf\x11\xe0",
		"neither a table":                 "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR",
		"all have addresses: choose one":  excelFile(t, people, people),
		"cannot be read as an XLSX":       excelFile(t, people)[:500],
		"unpacks to more than 64 MiB and": strings.Repeat(gzipped(strings.Repeat("\n", 1<<20)), 70),
	} {
		_, err := read(t, content, Options{})
		require.ErrorContains(t, err, cause)
	}
	rows, err := read(t, excelFile(t, people, [][]any{{"email"}, {"noor@example.com"}}), Options{Sheet: "sheet2"})
	require.NoError(t, err)
	assert.Equal(t, []string{"noor@example.com|"}, rows)
	rows, err = read(t, "email,name\na,\xcc\xe8\xf0\xe0", Options{Encoding: charmap.Windows1251})
	require.NoError(t, err)
	assert.Equal(t, []string{"a|Мира"}, rows)
}

// packed returns a workbook with one sheet, from the XML within sheetData and sst.
func packed(t testing.TB, rows, texts string) string {
	var archive bytes.Buffer
	packer := zip.NewWriter(&archive)
	for name, content := range map[string]string{
		"xl/workbook.xml":            `<workbook xmlns:r="r"><sheets><sheet name="Old" state="hidden"/><sheet name="People" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="/xl/People.xml"/><Relationship Type="x/sharedStrings" Target="texts.xml"/></Relationships>`,
		"xl/People.xml":              `<x:worksheet xmlns:x="x"><x:sheetData>` + rows + `</x:sheetData></x:worksheet>`,
		"xl/texts.xml":               `<sst>` + texts + `</sst>`,
	} {
		part, err := packer.Create(name)
		require.NoError(t, err)
		_, _ = part.Write([]byte(content))
	}
	require.NoError(t, packer.Close())
	return archive.String()
}

const (
	sampleRows = `<x:row><x:c t="s"><x:v>0</x:v></x:c><x:c r="AB1" t="inlineStr"><x:is><x:t>name</x:t></x:is></x:c></x:row>
		<row r="5"><c t="str"><f>A1</f><v>a_x005F_x0041_</v></c><c r="AB5" t="s"><v>2</v></c><c r="XFD5" s="1"/></row>
		<row><c r="ZZZZ6"><v>1</v></c></row><row><c><f>1=1</f><v/></c></row>`
	sampleTexts = `<si><t>email</t></si><si/><si><r><t>Mi</t></r> <r><rPr><b/></rPr><t>ra_xD83D__xDE00_</t></r><rPh><t>ミラ</t></rPh></si>`
)

func TestTheWaysToWriteASheet(t *testing.T) {
	rows, err := read(t, packed(t, sampleRows, sampleTexts))
	require.NoError(t, err)
	assert.Equal(t, []string{"a_x0041_|Mira😀", "6::too_long", "7:1:invalid"}, rows)

	_, err = read(t, packed(t, sampleRows, `<si><t>email</t></si>`))
	require.ErrorContains(t, err, "a text that the workbook lacks")
}

func FuzzSheet(f *testing.F) {
	f.Add(sampleRows, sampleTexts)
	f.Fuzz(func(t *testing.T, rows, texts string) {
		found, _ := read(t, packed(t, rows, texts))
		assert.LessOrEqual(t, len(found), strings.Count(rows, "row"))
	})
}

func FuzzRecords(f *testing.F) {
	for _, seed := range []string{"email;name\na;\"b\nc\"\n", `{"users":[{"email":"a"},1]}`, "{\"a\n{}", "\xff\xfee\x00", gzipped("email\na"), "sep=\"\nemail"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		rows, _ := read(t, content)
		for _, row := range rows {
			assert.True(t, utf8.ValidString(row) || strings.HasSuffix(row, "invalid_utf8"), row)
		}
	})
}

// Whatever the standard library writes must come back, as the export relies on.
func FuzzRoundTrip(f *testing.F) {
	for _, seed := range []string{"=1+1", "'=1", `"a", b`, "a\nb", `\"]}`, "'t Hooft", "＝1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if !utf8.ValidString(name) || strings.ContainsAny(name, "\r\x00\x1a") || strings.Count(name, "\n") >= mostRowLines || strings.Contains(name, "\n") && strings.Contains(name, "@") {
			return
		}
		assert.Equal(t, name, Unguard(Guard(name)))
		assert.NotRegexp(t, `^[=+\-@\t]`, Guard(name))
		var table bytes.Buffer
		require.NoError(t, csv.NewWriter(&table).WriteAll([][]string{{"email", "name"}, {"a@example.com", name}, {"b@example.com", ""}}))
		list, err := json.MarshalIndent([]map[string]string{{"email": "a@example.com", "name": name}, {"email": "b@example.com"}}, "", " ")
		require.NoError(t, err)
		for _, content := range []string{table.String(), string(list)} {
			rows, err := read(t, "\ufeff"+content)
			require.NoError(t, err)
			assert.Equal(t, []string{"a@example.com|" + strings.TrimSpace(name), "b@example.com|"}, rows)
		}
	})
}

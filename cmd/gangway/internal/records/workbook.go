package records

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// A workbook is read here and not by a library, because the usual one holds its strings in
// memory, and would add about 5 MiB to every process of this binary, each API and worker too.

// longestIndex bounds the parts that say what a workbook holds, which are read at once.
const longestIndex = 8 << 20

// workbook is an XLSX file: a ZIP archive of XML parts.
type workbook struct {
	parts      map[string]*zip.File // by their names in lower case
	sheets     []sheet
	counts1904 bool
	strings    *sharedStrings
}

type sheet struct {
	Name     string `xml:"name,attr"`
	State    string `xml:"state,attr"`
	Relation string `xml:"id,attr"`
	part     string
}

func (f *File) openWorkbook(options Options) error {
	book := &workbook{parts: map[string]*zip.File{}}
	if err := book.open(f); err != nil {
		return fmt.Errorf("it cannot be read as an XLSX workbook: %w", err)
	}
	chosen, err := book.chooseSheet(options)
	f.use(chosen)
	f.Counts1904 = book.counts1904
	return err
}

func (w *workbook) open(f *File) error {
	if f.gzipped {
		if err := f.replaceContent(f.unpacked()); err != nil {
			return err
		}
	}
	archive, err := zip.NewReader(f.content, f.size)
	if err != nil {
		return err
	}
	var unpacked int64 // archive/zip reads no part beyond the size that it declares
	for _, part := range archive.File {
		w.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
		unpacked += int64(min(part.UncompressedSize64, mostUnpacked+1))
	}
	if err := checkUnpacked(f.size, unpacked); err != nil {
		return err
	}
	stringsPart, err := w.readIndex()
	if err != nil || stringsPart == "" {
		return err
	}
	if w.strings, err = newSharedStrings(f); err != nil {
		return err
	}
	return w.strings.load(w, stringsPart)
}

// readIndex finds the sheets, and returns the name of the part with their strings, if there is one.
func (w *workbook) readIndex() (stringsPart string, err error) {
	var index struct {
		Sheets     []sheet `xml:"sheets>sheet"`
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
	}
	var relations struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		} `xml:"Relationship"`
	}
	if w.parts["xl/workbook.xml"] == nil {
		return "", errors.New("it is another kind of archive. Unpack it, or save the table as .xlsx or CSV")
	} else if err := errors.Join(w.decode("xl/workbook.xml", &index), w.decode("xl/_rels/workbook.xml.rels", &relations)); err != nil {
		return "", err
	}
	targets := map[string]string{}
	for _, relation := range relations.All {
		target, isAbsolute := strings.CutPrefix(strings.ToLower(relation.Target), "/")
		if !isAbsolute {
			target = path.Join("xl", target)
		}
		if targets[relation.ID] = target; strings.HasSuffix(relation.Type, "/sharedStrings") {
			stringsPart = target
		}
	}
	w.sheets, w.counts1904 = index.Sheets, index.Properties.Date1904
	taken := map[string]bool{}
	for i := range w.sheets {
		part := targets[w.sheets[i].Relation]
		if w.sheets[i].part = part; part != "" && taken[part] { // it would be unpacked again for each
			return "", errors.New("two sheets have the same content")
		}
		taken[part] = true
	}
	return stringsPart, nil
}

func (w *workbook) openPart(name string) (io.ReadCloser, error) {
	if w.parts[name] == nil {
		return nil, fmt.Errorf("the workbook lacks its part %q", name)
	}
	return w.parts[name].Open()
}

func (w *workbook) decode(name string, target any) error {
	part, err := w.openPart(name)
	if err != nil {
		return err
	}
	defer part.Close()
	return xml.NewDecoder(io.LimitReader(part, longestIndex)).Decode(target)
}

// chooseSheet takes the only visible sheet with a header, or else the first that holds anything.
func (w *workbook) chooseSheet(options Options) (chosen table, err error) {
	var all, withHeader []string
	for _, s := range w.sheets {
		all = append(all, s.Name)
		visible := s.State == "" || s.State == "visible"
		if wanted := strings.EqualFold(s.Name, options.Sheet) || options.Sheet == "" && visible; !wanted {
			continue
		}
		found, err := findHeader(w.rowsOf(s), options.Weigh)
		if err != nil {
			return chosen, err
		}
		if found.header != nil {
			withHeader = append(withHeader, s.Name)
		}
		if found.header != nil || chosen.width == 0 {
			chosen = found
		}
	}
	switch {
	case chosen.rows == nil:
		return chosen, fmt.Errorf("its sheets are %q: choose one with --sheet", all)
	case len(withHeader) > 1:
		return chosen, fmt.Errorf("the sheets %q all have addresses: choose one with --sheet", withHeader)
	}
	return chosen, nil
}

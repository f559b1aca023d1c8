package records

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"

	"golang.org/x/text/encoding"
)

// Options settle what a file leaves open.
type Options struct {
	// Weigh says how much a column's key suggests that its row is the header. A header's keys must weigh HeaderWeight together.
	Weigh    func(key string) int
	Encoding encoding.Encoding // nil to tell it from the bytes
	Sheet    string            // of a workbook; empty for the one that has a header
}

// File can be read any number of times.
type File struct {
	Name string
	// Header is nil for JSON, and for a table that has none.
	Header []Column
	// AddressInTitle is the first line that holds an address but is left out, because it lies above the header. It may be 0.
	AddressInTitle int
	IsJSON         bool
	// AssumedWindows is set if the text is no Unicode, and is taken for Windows-1252.
	AssumedWindows bool
	// Counts1904 is set for a workbook whose dates count from 1904, as old ones from a Mac do.
	Counts1904 bool

	content  *os.File
	size     int64
	gzipped  bool
	encoding encoding.Encoding
	records  iter.Seq2[Record, error]
	closers  []io.Closer
}

// Open takes "-" for standard input.
func Open(path string, options Options) (*File, error) {
	f := &File{Name: path, content: os.Stdin}
	if err := f.open(options); err != nil {
		f.Close()
		if _, namesPath := errors.AsType[*os.PathError](err); namesPath {
			return nil, err
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

func (f *File) open(options Options) (err error) {
	if f.Name != "-" {
		if f.content, err = os.Open(f.Name); err != nil {
			return err
		}
		f.closers = append(f.closers, f.content)
	}
	if err := f.makeRereadable(); err != nil {
		return err
	}
	head, err := peek(f.unpacked())
	if f.gzipped = bytes.HasPrefix(head, []byte{0x1f, 0x8b}); f.gzipped {
		head, err = peek(f.unpacked())
	}
	switch {
	case err != nil:
		return err
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return f.openWorkbook(options)
	case bytes.HasPrefix(head, []byte{0xd0, 0xcf, 0x11, 0xe0}):
		return errors.New("this is an old or encrypted Excel file: save it as .xlsx without a password, or as CSV")
	}
	if err := f.chooseEncoding(head, options.Encoding); err != nil {
		return err
	}
	head, err = peek(f.text())
	switch {
	case err != nil:
		return err
	case bytes.IndexByte(head[:min(len(head), 64)], 0) >= 0:
		return errors.New("this is neither a table as CSV or XLSX, nor JSON")
	case startsJSON.Match(head):
		f.IsJSON, f.records = true, f.jsonRecords(options.Weigh)
		return nil
	}
	return f.openCSV(head, options)
}

// makeRereadable copies what comes through a pipe to a temporary file.
func (f *File) makeRereadable() error {
	info, err := f.content.Stat()
	if err != nil {
		return err
	}
	if f.size = info.Size(); info.Mode().IsRegular() {
		return nil
	}
	return f.replaceContent(f.content)
}

// replaceContent goes on with a temporary copy of what it is given.
func (f *File) replaceContent(content io.Reader) error {
	copied, err := f.tempFile()
	if err == nil {
		f.size, err = io.Copy(copied, content)
		f.content, f.gzipped = copied, false
	}
	return err
}

// tempFile is TempFile for a file that Close closes.
func (f *File) tempFile() (*os.File, error) {
	file, err := TempFile()
	if file != nil {
		f.closers = append(f.closers, file)
	}
	return file, err
}

// TempFile returns a file without a name, so that what it holds is gone with the process, even after a kill.
func TempFile() (*os.File, error) {
	file, err := os.CreateTemp("", "gangway-")
	if err != nil {
		return nil, err
	}
	return file, os.Remove(file.Name())
}

func peek(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, 4096)) }

// Records reads the file from its start. An error ends that.
func (f *File) Records() iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		for record, err := range f.records {
			if err != nil {
				err = fmt.Errorf("%s: %w", f.Name, err)
			}
			if !yield(record, err) || err != nil {
				return
			}
		}
	}
}

// Close also removes the temporary files.
func (f *File) Close() {
	for _, closer := range f.closers {
		_ = closer.Close() // they were only read
	}
}

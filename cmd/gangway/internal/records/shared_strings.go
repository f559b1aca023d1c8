package records

import (
	"bufio"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"os"
	"strconv"
)

// sharedStrings are the texts that a workbook's cells name by number. They lie in temporary files, since there may be millions.
type sharedStrings struct {
	texts *os.File
	ends  *os.File // 8 bytes for the start of the first text, and 8 for the end of each
	count int64
}

func newSharedStrings(f *File) (s *sharedStrings, err error) {
	s = &sharedStrings{}
	if s.texts, err = f.tempFile(); err == nil {
		s.ends, err = f.tempFile()
	}
	return s, err
}

func (s *sharedStrings) load(w *workbook, part string) error {
	texts, ends := bufio.NewWriter(s.texts), bufio.NewWriter(s.ends) // Flush has their errors
	var end uint64
	_, _ = ends.Write(make([]byte, 8))
	err := w.walk(part, func(xml.StartElement) {}, func(element, text string) error {
		if element == "si" {
			s.count, end = s.count+1, end+uint64(len(text))
			_, _ = texts.WriteString(text)
			_, _ = ends.Write(binary.LittleEndian.AppendUint64(ends.AvailableBuffer(), end))
		}
		return nil
	})
	return errors.Join(err, texts.Flush(), ends.Flush())
}

// get may be called on nil, for a workbook without strings.
func (s *sharedStrings) get(number string) (string, error) {
	i, err := strconv.ParseInt(number, 10, 64)
	if err != nil || s == nil || i < 0 || i >= s.count {
		return "", errors.New("a cell names a text that the workbook lacks")
	}
	var bounds [16]byte
	if _, err := s.ends.ReadAt(bounds[:], 8*i); err != nil {
		return "", err
	}
	start, end := binary.LittleEndian.Uint64(bounds[:]), binary.LittleEndian.Uint64(bounds[8:])
	text := make([]byte, end-start)
	_, err = s.texts.ReadAt(text, int64(start)) //nolint:gosec // mostUnpacked bounds it
	return string(text), err
}

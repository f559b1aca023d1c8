package importer

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"os"

	"github.com/gangway/gangway/cmd/gangway/internal/records"
)

// scratch is a map in a temporary file, so that an import's memory does not grow with its size.
// Each entry links to the one before it in its bucket. After an error it finds nothing, and err is set.
type scratch struct {
	file    *os.File
	seed    maphash.Seed
	buckets []uint64 // where the newest entry of each lies, or 0
	end     uint64
	buffer  []byte
	err     error
}

const entryHeader = 8 + 4 + 4 // the link, and the lengths of the key and the value

func newScratch() (*scratch, error) {
	file, err := records.TempFile()
	return &scratch{file: file, seed: maphash.MakeSeed(), buckets: make([]uint64, 1<<20), end: 1}, err
}

func (s *scratch) bucket(key string) *uint64 {
	return &s.buckets[maphash.String(s.seed, key)%uint64(len(s.buckets))]
}

//nolint:gosec // a row's limit bounds the lengths
func (s *scratch) put(key, value string) {
	newest := s.bucket(key)
	entry := binary.LittleEndian.AppendUint64(s.buffer[:0], *newest)
	entry = binary.LittleEndian.AppendUint32(entry, uint32(len(key)))
	entry = binary.LittleEndian.AppendUint32(entry, uint32(len(value)))
	s.buffer = append(append(entry, key...), value...)
	_, err := s.file.WriteAt(s.buffer, int64(s.end))
	*newest, s.end, s.err = s.end, s.end+uint64(len(s.buffer)), cmp.Or(s.err, err)
}

// get returns the value that was put last.
func (s *scratch) get(key string) (value string, found bool) {
	for at := *s.bucket(key); at != 0 && s.err == nil; {
		header := s.read(at, entryHeader)
		before, keyLength, valueLength := binary.LittleEndian.Uint64(header), int(binary.LittleEndian.Uint32(header[8:])), int(binary.LittleEndian.Uint32(header[12:]))
		if keyLength == len(key) && s.err == nil {
			if entry := s.read(at+entryHeader, keyLength+valueLength); string(entry[:keyLength]) == key {
				return string(entry[keyLength:]), s.err == nil
			}
		}
		at = before
	}
	return "", false
}

func (s *scratch) read(at uint64, length int) []byte {
	s.buffer = append(s.buffer[:0], make([]byte, length)...)
	_, err := s.file.ReadAt(s.buffer, int64(at)) //nolint:gosec // no file is that long
	s.err = cmp.Or(s.err, err)
	return s.buffer
}

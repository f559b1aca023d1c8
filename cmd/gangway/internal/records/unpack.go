package records

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// A compressed file may unpack to mostUnpacked. Beyond smallUnpacked it may also be at most mostRatio times
// its own size. Lists of people shrink to no less than a hundredth, so this stops other files early.
const (
	mostUnpacked  = 16 << 30
	smallUnpacked = 64 << 20
	mostRatio     = 250
)

func checkUnpacked(packed, unpacked int64) error {
	switch {
	case unpacked > mostUnpacked:
		return fmt.Errorf("it unpacks to more than the limit of %d GiB", mostUnpacked>>30)
	case unpacked > smallUnpacked && unpacked/mostRatio > packed:
		return fmt.Errorf("it unpacks to more than %d MiB and more than %d times its size, which is the limit", smallUnpacked>>20, mostRatio)
	}
	return nil
}

// unpacked returns the file's bytes from its start.
func (f *File) unpacked() io.Reader {
	packed := io.NewSectionReader(f.content, 0, f.size)
	if !f.gzipped {
		return packed
	}
	return &gunzipper{packed: packed}
}

type gunzipper struct {
	packed   *io.SectionReader
	gzip     *gzip.Reader
	unpacked int64
}

func (g *gunzipper) Read(p []byte) (n int, err error) {
	if g.gzip == nil {
		g.gzip, err = gzip.NewReader(g.packed)
	}
	if err == nil {
		n, err = g.gzip.Read(p)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return n, fmt.Errorf("the gzip file is damaged or cut off: %w", err)
	}
	g.unpacked += int64(n)
	read, _ := g.packed.Seek(0, io.SeekCurrent) // cannot fail
	if tooLarge := checkUnpacked(read, g.unpacked); tooLarge != nil {
		return n, tooLarge
	}
	return n, err
}

package password

import (
	"hash/maphash"
	"slices"

	"github.com/trustelem/zxcvbn/frequency"
)

var (
	commonSeed = maphash.MakeSeed()
	common     = condenseLists()
)

// condenseLists keeps sorted hashes and frees the library's 90,000 strings. The
// collector would walk them again and again, since each Argon2 run sets it off.
func condenseLists() (hashes []uint64) {
	// The library files each entry under one list only, so "jennifer" is among the names.
	for _, list := range []string{"passwords", "female_names", "male_names"} {
		for _, word := range frequency.FrequencyLists[list] {
			hashes = append(hashes, maphash.String(commonSeed, word))
		}
	}
	clear(frequency.FrequencyLists)
	slices.Sort(hashes)
	return hashes
}

func isCommon(folded string) bool {
	_, found := slices.BinarySearch(common, maphash.String(commonSeed, folded))
	return found
}

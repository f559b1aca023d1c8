package password

import (
	"hash/maphash"
	"slices"
	"strings"

	"github.com/trustelem/zxcvbn/frequency"
)

// runs holds the sequences, which the library matches by rule and leaves out of its lists.
const runs = "01234567890\n09876543210\nabcdefghijklmnopqrstuvwxyz\nzyxwvutsrqponmlkjihgfedcba\nqwertyuiop\npoiuytrewq\nasdfghjkl\nlkjhgfdsa"

var (
	commonSeed = maphash.MakeSeed()
	common     = condenseLists()
)

// condenseLists keeps sorted hashes and frees the library's 90,000 strings,
// which take more memory, and which each collection would walk.
func condenseLists() []uint64 {
	hashes := make([]uint64, 0, 90_000)
	// The library files each entry under one list only, so "chocolate" is not among its passwords.
	for _, list := range frequency.FrequencyLists {
		for _, word := range list {
			if len(word) >= 6 { // no app allows shorter ones
				hashes = append(hashes, maphash.String(commonSeed, word))
			}
		}
	}
	clear(frequency.FrequencyLists)
	slices.Sort(hashes)
	return hashes
}

func isCommon(folded string) bool {
	_, found := slices.BinarySearch(common, maphash.String(commonSeed, folded))
	return found || strings.Contains(runs, folded)
}

package password

import (
	"slices"
	"strings"
	"sync"

	"github.com/trustelem/zxcvbn/frequency"
)

// runs holds sequences such as "123456". zxcvbn finds those by a rule, and leaves them out of its lists.
const runs = "01234567890\n09876543210\nabcdefghijklmnopqrstuvwxyz\nzyxwvutsrqponmlkjihgfedcba\nqwertyuiop\npoiuytrewq\nasdfghjkl\nlkjhgfdsa"

// commonWords joins all of zxcvbn's lists, sorted. Its list of passwords alone would not do:
// each word is in one list only, and "chocolate", for example, is among the English words.
var commonWords = sync.OnceValue(func() (words []string) {
	for _, list := range frequency.FrequencyLists {
		for _, word := range list {
			if len(word) >= 6 { // no app allows a shorter password
				words = append(words, word)
			}
		}
	}
	slices.Sort(words)
	return words
})

func isCommon(folded string) bool {
	_, found := slices.BinarySearch(commonWords(), folded)
	return found || strings.Contains(runs, folded)
}

package account

import (
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// asciiLookalikes are the Kelvin sign, the Greek question mark and the Greek varia.
// They are the only characters beyond ASCII that Unicode's NFC and NFD turn into ASCII.
const asciiLookalikes = "\u212a\u037e\u1fef"

// foldLocalPart makes the part before the @ comparable whatever its letter case and accent encoding.
// It folds nothing else, and never turns a character beyond ASCII into ASCII: to a mail server weiß@
// and weiss@ are two mailboxes, and whoever holds one must not be able to take the other's account.
func foldLocalPart(local string) string {
	if IsASCII(local) {
		return strings.ToLower(local)
	}
	var key strings.Builder
	start := 0
	for at, r := range local {
		if strings.ContainsRune(asciiLookalikes, r) {
			key.WriteString(foldCaseAndAccents(local[start:at]) + string(r))
			start = at + len(string(r))
		}
	}
	return key.String() + foldCaseAndAccents(local[start:])
}

func foldCaseAndAccents(s string) string {
	return norm.NFC.String(strings.Map(func(r rune) rune {
		if r == 'ς' { // Σ has two lower-case forms, one of them for the end of a word
			return 'σ'
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(s)))
}

// FoldWidely is Unicode's full case folding, which also makes ß equal to ss and ﬁ to fi. It is too wide to tell
// accounts apart. The stored hashes of rewarded mailboxes depend on it, so its results must not change.
func FoldWidely(s string) string {
	if IsASCII(s) {
		return strings.ToLower(s)
	}
	// Folding alone swaps Cherokee's two cases, so lower the result as well.
	return norm.NFC.String(strings.ToLower(cases.Fold().String(norm.NFD.String(s))))
}

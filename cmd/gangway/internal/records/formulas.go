package records

import (
	"strings"
	"unicode/utf8"
)

// A spreadsheet runs a cell as a formula if it starts with one of these.
const formulaStarts = "=+-@\t\r\n＝＋－＠"

func looksLikeFormula(text string) bool {
	first, size := utf8.DecodeRuneInString(strings.TrimLeft(text, "'"))
	return size > 0 && strings.ContainsRune(formulaStarts, first)
}

// Guard puts an apostrophe before text that a spreadsheet would run as a formula, or that Unguard would change.
func Guard(text string) string {
	if looksLikeFormula(text) {
		return "'" + text
	}
	return text
}

// Unguard reverses Guard.
func Unguard(text string) string {
	if looksLikeFormula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}

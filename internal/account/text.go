// Package account holds the rules for what people type: addresses, phone
// numbers, languages, ids and free text. Errors are of type problem.Problem.
package account

import (
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gangway/gangway/internal/problem"
)

// isBlank matches white space and the invisible marks that chat programs and
// word processors put around copied text.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == 0xAD || r == 0x61C || r == 0xFEFF ||
		r >= 0x200B && r <= 0x200F || r >= 0x202A && r <= 0x202E || r >= 0x2060 && r <= 0x2069
}

func isLineBreak(r rune) bool {
	return r == '\n' || r == '\r' || r == 0x2028 || r == 0x2029
}

// Trim removes white space and invisible marks from both ends of s.
func Trim(s string) string { return strings.TrimFunc(s, isBlank) }

// OneLine turns each run of white space and control characters into one space.
func OneLine(s string) string {
	return strings.Join(strings.FieldsFunc(s, func(r rune) bool {
		return r == ' ' || unicode.IsControl(r) || isLineBreak(r)
	}), " ")
}

// Line returns a parser for one trimmed line of at most limit characters.
func Line(limit int) func(string) (string, error) {
	return func(s string) (string, error) {
		if strings.ContainsFunc(Trim(s), isLineBreak) {
			return "", problem.New("invalid_character", "This must be a single line.")
		}
		return Text(limit)(s)
	}
}

// Text is like Line but allows line breaks.
func Text(limit int) func(string) (string, error) {
	return func(s string) (string, error) {
		s = Trim(s)
		if !utf8.ValidString(s) {
			return "", problem.New("invalid_utf8", "This is not valid UTF-8.")
		}
		for _, r := range s {
			if unicode.IsControl(r) && r != '\t' && !isLineBreak(r) {
				return "", problem.New("invalid_character", "The control character %U is not allowed.", r)
			}
		}
		if utf8.RuneCountInString(s) > limit {
			return "", problem.New("too_long", "Use at most %d characters.", limit)
		}
		return s, nil
	}
}

// OneOf returns a parser for one of the given lower-case words, in any letter case.
func OneOf[T ~string](words ...T) func(string) (T, error) {
	return func(s string) (T, error) {
		if word := T(strings.ToLower(Trim(s))); slices.Contains(words, word) {
			return word, nil
		}
		return "", problem.New("invalid", "Use one of %q.", words)
	}
}

// WebURL accepts an absolute http or https URL.
func WebURL(s string) (string, error) {
	s, err := Line(2000)(s)
	if err != nil {
		return "", err
	}
	u, err := url.Parse(s)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil || strings.ContainsFunc(s, unicode.IsSpace) {
		return "", problem.New("invalid", "Use an http or https URL without a user name, such as https://example.com/page.")
	}
	return s, nil
}

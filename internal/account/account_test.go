package account

import (
	"net/mail"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/problem"
)

// check runs a parser over inputs and their right values. "" means that it must refuse.
func check(t *testing.T, parse func(string) (string, error), cases map[string]string) {
	t.Helper()
	for input, want := range cases {
		got, err := parse(input)
		assert.Equal(t, want, got, "%q", input)
		assert.Equal(t, want == "", problem.In(err) != nil, "%q: %v", input, err)
	}
}

var emailKeys = map[string]string{
	"\ufeff Mira@Example.COM\u200e\t": "mira@example.com",
	"first.last+tag@sub.example.org":  "first.last+tag@sub.example.org",
	"A\u030ake@example.se":            "åke@example.se",
	"ΟΔΥΣΣΕΥΣ@example.gr":             "οδυσσευσ@example.gr",
	"οδυσσευς@example.gr":             "οδυσσευσ@example.gr",
	"ida@Straße.example":              "ida@xn--strae-oqa.example",
	"ida@ｅｘａｍｐｌｅ．ｃｏｍ":                 "ida@example.com",
	"ida@XN--BCHER-KVA.example":       "ida@xn--bcher-kva.example",
	"a@ab--cd.example.com":            "a@ab--cd.example.com",
	"a@r3---sn.bücher.example":        "a@r3---sn.xn--bcher-kva.example",

	// Only letter case and accent encoding are folded.
	"WEIẞ@example.com": "weiß@example.com", "Weiß@example.com": "weiß@example.com", "ﬁn@example.com": "ﬁn@example.com",
	"ſam@example.com": "ſam@example.com", "ıda@example.com": "ıda@example.com", "İda@example.com": "i\u0307da@example.com",
	"\u212aAÏ@example.com": "\u212aaï@example.com", "\u00b5@example.com": "\u00b5@example.com", "Ｍ@example.com": "ｍ@example.com",

	"mira@x-.example": "", "mira@-ü.example": "", "mira@xn----eha.example": "", "mira@xn--0.example": "",
	"": "", "mira": "", "@example.com": "", "mira@": "", "a@b@example.com": "", "mira@example": "", "mira@example.com.": "",
	"mira@.example.com": "", "mira@-x.example": "", "mira@ex_ample.com": "", "mira@127.0.0.1": "", "mira@[::1]": "",
	".mira@example.com": "", "mi..ra@example.com": "", "mi ra@example.com": "", `"mira"@example.com`: "", "<mira@example.com>": "",
	"mailto:mira@example.com": "", "mi\u00adra@example.com": "", "mira@exam\u200bple.com": "", "mi\u3164ra@example.com": "",
	"mi\x00ra@example.com": "", "mi\xffra@example.com": "", "mi\u2028ra@example.com": "",
	strings.Repeat("a", 65) + "@example.com": "", "a@" + strings.Repeat("b", 64) + ".com": "",
}

func TestParseEmail(t *testing.T) {
	check(t, func(s string) (string, error) { email, err := ParseEmail(s); return email.Key, err }, emailKeys)

	email, err := ParseEmail(" Jörg@Bücher.example ")
	require.NoError(t, err)
	assert.Equal(t, Email{Typed: "Jörg@Bücher.example", Key: "jörg@xn--bcher-kva.example", Wire: "Jörg@xn--bcher-kva.example"}, email)
}

func TestNoLocalPartBeyondASCIIHasAnASCIIKey(t *testing.T) {
	for r := rune(unicode.MaxASCII + 1); r < 0x30000; r++ { // later planes have no case and no decomposition
		if key := foldLocalPart(string(r)); IsASCII(key) || foldLocalPart(key) != key {
			t.Errorf("%U has the key %+q", r, key)
		}
	}
}

// Stored reward hashes were made from the wide fold of an address as it was typed, and are now looked up from its key.
func TestTheWideFoldOfAKeyIsThatOfItsAddress(t *testing.T) {
	for r := rune(unicode.MaxASCII + 1); r < 0x20000; r++ {
		if local := "A" + string(r) + "b"; FoldWidely(foldLocalPart(local)) != FoldWidely(local) {
			t.Errorf("%U", r)
		}
	}
}

func FuzzParseEmail(f *testing.F) {
	for input := range emailKeys {
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, input string) {
		email, err := ParseEmail(input)
		if err != nil {
			require.NotNil(t, problem.In(err))
			return
		}
		for _, spelling := range []string{email.Typed, email.Wire} {
			again, err := ParseEmail(spelling)
			require.NoError(t, err)
			require.Equal(t, email.Key, again.Key)
		}
		parsed, err := mail.ParseAddress(email.Wire)
		require.NoError(t, err)
		require.Equal(t, email.Wire, parsed.Address)
		require.NotRegexp(t, `[\x00-\x20<>]`, email.Typed)
	})
}

func TestMailbox(t *testing.T) {
	assert.Equal(t, "miraholt@gmail.com", Mailbox("mira.holt+a.b+c@googlemail.com"))
	assert.Equal(t, "mira.holt@example.com", Mailbox("mira.holt+a@example.com"))
	assert.Equal(t, "+1555@example.com", Mailbox("+1555@example.com"))
}

var phones = map[string]string{
	"+49 30 901820": "+4930901820", "0049/30/90 18 20": "+4930901820", "(+49) 030 901820": "+4930901820", "+49 (0) 30–901820": "+4930901820",
	"tel:+1-202-555-0143": "+12025550143", "+1.202.555.0143": "+12025550143", "＋８１ ３ー１２３４ー５６７８": "+81312345678",
	"\u200e+۹۸ ۲۱ ۱۲۳۴ ۵۶۷۸": "+982112345678", "+39 06 6982 1234": "+390669821234", // Italy keeps its zero
	"+1 999 555 0143": "+19995550143", // unassigned, but of a possible length

	"030 901820": "", "4930901820": "", "+": "", "+49": "", "+999 1234567": "", "+1 202 555": "", "+1 202 555 01431": "",
	"+1 800 FLOWERS": "", "+1 202 555 0143 ext. 2": "", "+49 30 +901820": "",
}

func TestParsePhone(t *testing.T) { check(t, ParsePhone, phones) }

func FuzzParsePhone(f *testing.F) {
	for input := range phones {
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, input string) {
		if number, err := ParsePhone(input); err == nil {
			require.Regexp(t, `^\+[1-9]\d{3,14}$`, number)
		}
	})
}

func TestParseLocale(t *testing.T) {
	check(t, ParseLocale, map[string]string{
		"DE": "de", " de-at ": "de-AT", "pt_BR": "pt-BR", "en_US.UTF-8": "en-US", "fr-CH, fr;q=0.9": "fr-CH", "sr-latn": "sr-Latn", "iw": "he",
		"": "", "*": "", "und": "", "english": "", "x-private": "", "de--AT": "",
	})
}

func TestParseID(t *testing.T) {
	const id = "abcdef01-1111-1111-1111-111111111111"
	check(t, func(s string) (string, error) {
		parsed, err := ParseID(s)
		if err != nil {
			return "", err
		}
		return parsed.String(), nil
	}, map[string]string{
		id: id, " USER_" + strings.ToUpper(id): id, "app_" + id: id, "tenant_" + id: id, "{" + id + "}": id,
		"ref_" + id: "", "x" + id + "x": "", id[1:]: "", "": "",
	})
}

func TestParseZone(t *testing.T) {
	check(t, ParseZone, map[string]string{"Etc/GMT+1": "Etc/GMT+1", "UTC\n": "UTC", "Local": "", "localtime": "", "./UTC": "", "Europe//Berlin": "", "Europe/Atlantis": ""})
}

func TestText(t *testing.T) {
	check(t, Line(5), map[string]string{"\u00a0李明🦀ab\u200b": "李明🦀ab", "abcdef": "", "a\nb": "", "a\x1bb": "", "a\u0085b": "", "a\xffb": ""})
	check(t, Text(5), map[string]string{"a\nb": "a\nb", "a\x00b": ""})
	assert.Equal(t, "a b c", OneLine(" a\r\n\tb\x1b\u2028c "))
}

func TestReferralCodesAreHardToMisread(t *testing.T) {
	for range 200 {
		require.Regexp(t, `^ref_[^01ilo\WA-Z_]{12}$`, NewReferralCode())
	}
}

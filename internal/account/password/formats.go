package password

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"math/bits"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gangway/gangway/internal/problem"
)

const (
	longestHash    = 2048
	djangoArgon2   = "argon2"
	firebasePrefix = "$fbscrypt$"
	pepperPrefix   = "$bcrypt-pepper$"
)

var errUnknownHash = problem.New("unknown_hash", "This is no whole bcrypt, Argon2, PBKDF2 or scrypt hash in a form that Gangway knows. A password in the clear is not taken.")

// formats are the ways in which systems write their hashes. read gets the pattern's groups, from 1.
var formats = []struct {
	pattern *regexp.Regexp
	read    func(m []string) (scheme, error)
}{
	{pattern(`(?:argon2)?\$argon2(id?)\$v=19\$([^$]+)\$(B64)\$(B64)`), func(m []string) (scheme, error) {
		params, err := ParseParams(m[2])
		if err != nil {
			return scheme{}, errUnknownHash
		}
		return argon2Scheme(m[1], params, decode(m[3]), decode(m[4]))
	}},
	{pattern(`(?:bcrypt\$)?(BCRYPT)`), func(m []string) (scheme, error) {
		return bcryptScheme(m[1], true, func(password string) string { return password })
	}},
	{pattern(`\$bcrypt-pepper\$(B64)(BCRYPT)`), func(m []string) (scheme, error) {
		return bcryptScheme(m[2], true, func(password string) string { return password + string(decode(m[1])) })
	}},
	{pattern(`\$pbkdf2-(sha1|sha256|sha512)\$i=(\d+)(?:,l=\d+)?\$(B64)\$(B64)`), func(m []string) (scheme, error) {
		return pbkdf2Scheme(m[1], number(m[2]), decode(m[3]), decode(m[4]))
	}},
	{pattern(`\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$(B64)\$(B64)`), func(m []string) (scheme, error) {
		return scryptScheme(scryptCost{number(m[1]), number(m[2]), number(m[3])}, decode(m[4]), decode(m[5]))
	}},
	// Firebase's, as Supabase writes it
	{pattern(`\$fbscrypt\$v=1,n=(\d+),r=(\d+),p=(\d+)(?:,ss=((?:B64)?))?,sk=(B64)\$(B64)\$(B64)`), func(m []string) (scheme, error) {
		return firebaseScheme(scryptCost{number(m[1]), number(m[2]), number(m[3])}, append(decode(m[6]), decode(m[4])...), decode(m[5]), decode(m[7]))
	}},

	// Django uses its salts as text.
	{pattern(`bcrypt_sha256\$(BCRYPT)`), func(m []string) (scheme, error) {
		return bcryptScheme(m[1], false, func(password string) string {
			digest := sha256.Sum256([]byte(password))
			return hex.EncodeToString(digest[:])
		})
	}},
	{pattern(`pbkdf2_(sha1|sha256)\$(\d+)\$(TEXT)\$(B64)`), func(m []string) (scheme, error) {
		return pbkdf2Scheme(m[1], number(m[2]), []byte(m[3]), decode(m[4]))
	}},
	{pattern(`scrypt\$(\d+)\$(TEXT)\$(\d+)\$(\d+)\$(B64)`), func(m []string) (scheme, error) {
		return scryptScheme(scryptCost{log2(number(m[1])), number(m[3]), number(m[4])}, []byte(m[2]), decode(m[5]))
	}},

	// So does Better Auth, although they look like hex.
	{pattern(`([[:xdigit:]]{32}):([[:xdigit:]]{128})`), func(m []string) (scheme, error) {
		key, _ := hex.DecodeString(m[2])
		hash, err := scryptScheme(scryptCost{logN: 14, r: 16, p: 1}, []byte(m[1]), key)
		matches := hash.matches
		hash.matches = func(password string) bool { return matches(norm.NFKC.String(password)) }
		return hash, err
	}},
	{pattern(`(B64)`), func(m []string) (scheme, error) { return readASPNET(decode(m[1])) }},
}

func pattern(source string) *regexp.Regexp {
	parts := strings.NewReplacer("B64", `[\w+/-]+={0,2}`, "BCRYPT", `\$2[aby]\$\d\d\$[./A-Za-z0-9]{53}`, "TEXT", `[!-#%-~]+`)
	return regexp.MustCompile("^" + parts.Replace(source) + "$")
}

func parse(text string) (scheme, error) {
	if len(text) > longestHash {
		return scheme{}, errUnknownHash
	}
	for _, format := range formats {
		if groups := format.pattern.FindStringSubmatch(text); groups != nil {
			return format.read(groups)
		}
	}
	return scheme{}, errUnknownHash
}

// readASPNET reads versions 2 and 3 of ASP.NET Identity, whose first byte is 0 and 1.
func readASPNET(data []byte) (scheme, error) {
	const header = 13
	switch {
	case len(data) == 1+16+32 && data[0] == 0:
		return pbkdf2Scheme("sha1", 1000, data[1:17], data[17:])
	case len(data) < header || data[0] != 1:
		return scheme{}, errUnknownHash
	}
	digests := []string{"sha1", "sha256", "sha512"}
	word := func(at int) int { return int(binary.BigEndian.Uint32(data[at:])) }
	digest, iterations, saltLength, rest := word(1), word(5), word(9), data[header:]
	if digest >= len(digests) || saltLength > len(rest) {
		return scheme{}, errUnknownHash
	}
	return pbkdf2Scheme(digests[digest], iterations, rest[:saltLength], rest[saltLength:])
}

var toStandardBase64 = strings.NewReplacer("-", "+", "_", "/", "=", "")

// decode takes base64 in either alphabet, padded or not. It returns nil for other text.
func decode(text string) []byte {
	data, err := base64.RawStdEncoding.DecodeString(toStandardBase64.Replace(text))
	if err != nil {
		return nil
	}
	return data
}

// number takes digits. Too many give a number that is beyond every bound, but safe to multiply.
func number(digits string) int {
	n, _ := strconv.ParseInt(digits, 10, 32)
	return int(n)
}

// log2 returns 0 unless n is a power of two.
func log2(n int) int {
	if n < 1 || n&(n-1) != 0 {
		return 0
	}
	return bits.TrailingZeros(uint(n))
}

package password

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/pbkdf2"
	"crypto/sha1" //nolint:gosec // other systems have used it
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"hash"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"
	"golang.org/x/crypto/scrypt"
	"golang.org/x/text/unicode/norm"

	"github.com/gangway/gangway/internal/problem"
)

// The most that a check of another system's hash may cost. Each allows a few seconds of one core.
const (
	mostBcryptCost = 15
	mostIterations = 5_000_000 // of PBKDF2, over all blocks of the key
	mostMemory     = 256 << 20
	mostMemoryWork = 1 << 30 // memory times passes
	mostPasses     = 20
	mostLanes      = 16
	mostBlockSize  = 1024
)

// bcryptReads is how many bytes of a password bcrypt looks at.
const bcryptReads = 72

// scheme is a hash that has been read.
type scheme struct {
	// matches gets the password as it was typed, because other systems do not normalise it.
	matches   func(password string) bool
	tooCostly error
	cutsOff   bool   // it ignores the end of a long password
	argon2    Params // zero for other kinds
}

// newScheme compares a derived key. It refuses a short one, which too many passwords would match.
func newScheme(salt, key []byte, tooCostly error, derive func(password string) ([]byte, error)) (scheme, error) {
	if len(salt) == 0 || len(key) < 16 || len(key) > 128 {
		return scheme{}, errUnknownHash
	}
	return scheme{tooCostly: tooCostly, matches: func(password string) bool {
		derived, err := derive(password)
		return err == nil && subtle.ConstantTimeCompare(derived, key) == 1
	}}, nil
}

func refuseIf(tooCostly bool, bound string, values ...any) error {
	if !tooCostly {
		return nil
	}
	return problem.New("too_costly", "This hash costs too much to check. "+bound, values...)
}

func argon2Scheme(variant string, p Params, salt, key []byte) (scheme, error) {
	derive := argon2.IDKey
	if variant == "i" {
		derive = argon2.Key
	}
	memory := int(p.MemoryKiB) << 10
	tooCostly := refuseIf(memory > mostMemory || memory*int(p.Passes) > mostMemoryWork || p.Passes > mostPasses || p.Lanes > mostLanes,
		"Argon2 may take %d MiB, %d MiB over all passes, %d passes and %d lanes.", mostMemory>>20, mostMemoryWork>>20, mostPasses, mostLanes)
	hash, err := newScheme(salt, key, tooCostly, func(password string) ([]byte, error) {
		return derive([]byte(password), salt, p.Passes, p.MemoryKiB, p.Lanes, uint32(len(key))), nil //nolint:gosec // newScheme bounds it
	})
	// Gangway's hashes are of the password in NFC, and look like those of systems that take it as it is.
	matches := hash.matches
	hash.argon2, hash.matches = p, func(password string) bool {
		normal := norm.NFC.String(password)
		return matches(normal) || normal != password && matches(password)
	}
	return hash, err
}

func bcryptScheme(text string, cutsOff bool, prepare func(password string) string) (scheme, error) {
	cost, err := bcrypt.Cost([]byte(text))
	if err != nil {
		return scheme{}, errUnknownHash
	}
	return scheme{
		cutsOff: cutsOff, tooCostly: refuseIf(cost > mostBcryptCost, "bcrypt may have a cost of %d.", mostBcryptCost),
		matches: func(password string) bool {
			prepared := []byte(prepare(password))
			return bcrypt.CompareHashAndPassword([]byte(text), prepared[:min(len(prepared), bcryptReads)]) == nil
		},
	}, nil
}

var digests = map[string]func() hash.Hash{"sha1": sha1.New, "sha256": sha256.New, "sha512": sha512.New}

func pbkdf2Scheme(digest string, iterations int, salt, key []byte) (scheme, error) {
	if iterations < 1 {
		return scheme{}, errUnknownHash
	}
	size := digests[digest]().Size()
	blocks := (len(key) + size - 1) / size
	tooCostly := refuseIf(iterations*blocks > mostIterations, "PBKDF2 may take %d iterations over all blocks of its key.", mostIterations)
	return newScheme(salt, key, tooCostly, func(password string) ([]byte, error) {
		return pbkdf2.Key(digests[digest], password, salt, iterations, len(key))
	})
}

type scryptCost struct{ logN, r, p int }

func (c scryptCost) scheme(salt, key []byte, length int, finish func(derived []byte) ([]byte, error)) (scheme, error) {
	if min(c.logN, c.r, c.p) < 1 {
		return scheme{}, errUnknownHash
	}
	memory := 128 * min(c.r, mostBlockSize+1) << min(c.logN, 32)
	tooCostly := refuseIf(memory > mostMemory || c.r > mostBlockSize || c.p > mostLanes || memory*c.p > mostMemoryWork,
		"scrypt may take %d MiB, %d MiB over all lanes, %d lanes and an r of %d.", mostMemory>>20, mostMemoryWork>>20, mostLanes, mostBlockSize)
	return newScheme(salt, key, tooCostly, func(password string) ([]byte, error) {
		derived, err := scrypt.Key([]byte(password), salt, 1<<c.logN, c.r, c.p, length)
		if err != nil {
			return nil, err
		}
		return finish(derived)
	})
}

func scryptScheme(cost scryptCost, salt, key []byte) (scheme, error) {
	return cost.scheme(salt, key, len(key), func(derived []byte) ([]byte, error) { return derived, nil })
}

// firebaseScheme reads a hash that is the project's signer key, encrypted under the scrypt of the password.
func firebaseScheme(cost scryptCost, salt, signerKey, key []byte) (scheme, error) {
	if len(signerKey) != len(key) {
		return scheme{}, errUnknownHash
	}
	return cost.scheme(salt, key, 32, func(derived []byte) ([]byte, error) {
		block, err := aes.NewCipher(derived)
		if err != nil {
			return nil, err
		}
		encrypted := make([]byte, len(signerKey))
		cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(encrypted, signerKey) //nolint:gosec // Firebase's format has a zero IV
		return encrypted, nil
	})
}

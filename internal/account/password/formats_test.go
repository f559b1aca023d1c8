package password

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/unicode/norm"

	"github.com/gangway/gangway/internal/problem"
)

// typed changes under NFC, and again under NFKC.
const typed = "se\u0301ven \ufb01sh"

// foreign holds hashes of typed, made with Django, Better Auth, PHP, OpenSSL, and Python's hashlib, bcrypt and argon2-cffi.
var foreign = map[string]string{
	"bcrypt 2a":            "$2a$04$K0ZkSVGai8g39VP57jLLxO6EN6SG13mVKZYY.b3/z6Awjn/LpiKwa",
	"bcrypt 2y":            "$2y$04$rh2et1rhBd1AmOYNS15mh.6FxQGZYQx29oVUpPOeM/MpVTxIlLGOa",
	"argon2i":              "$argon2i$v=19$m=32,t=2,p=2$GoSv6pkxO2j/GlKS9fC1uA$ty7AkMBp4pexcMdYLh3g1g",
	"argon2id":             "$argon2id$v=19$m=64,t=2,p=1$fjOm+tYWJv4pf0XyQ6wgSw$dzwLJtys113y1cGtYBfI2g",
	"django pbkdf2":        "pbkdf2_sha256$1000$c2FsdA$vBpicn1dUuCJfLwH+VJia2xq2rl3oUa7facPHHyXpBE=",
	"django pbkdf2 sha1":   "pbkdf2_sha1$1000$salt$9x7fY7yd/D9kOK+U9Qua7iswBmg=",
	"django bcrypt":        "bcrypt$$2b$04$5cJlO8vq7gXFDjouZyYrjuF0E0uuKRvTc7ELvubGnKlU8EsnZhibe",
	"django bcrypt sha256": "bcrypt_sha256$$2b$04$mObfrhvvRxBmKEGErKv5ReuJpuu8D9jdpCpgdz6gs2AGRCkbZvKDC",
	"django argon2":        "argon2$argon2id$v=19$m=64,t=2,p=8$SU5peklpNFhnQm1FZ2JMaFZzelhNRQ$k5FZsNFDqZiefnUv1KjUWg",
	"django scrypt":        "scrypt$256$salt$8$5$V4fo1Cv6dD5eP2e+dogIVRQcmImSI4oSwLG+enVH5xbN7J3VlAQYXWXo+I2HI/cW/Khb0qx+bc3Le94haoFvFA==",
	"phc pbkdf2":           "$pbkdf2-sha512$i=1000,l=64$c2l4dGVlbiBieXRlIHNsdA$hegfGqXrmq61tSCC8LCMa4KBms9xBa4ErOLZm/UZq0CL5G2Hbao4PF0hMh4zEAvVqufdwoQq+xFivil6QMa0fA",
	"phc scrypt":           "$scrypt$ln=8,r=8,p=1$c2l4dGVlbiBieXRlIHNsdA==$4CRrx4NfMJ1A17uyOOT0VEd4S1B2D94n0ScQTsJ2lug=",
	"aspnet 2":             "AHNpeHRlZW4gYnl0ZSBzbHRLZgi9umJZl+VwZAUiMl19pZdrOv9g4gDEp0lWao6g9A==",
	"aspnet 3 sha1":        "AQAAAAAAAAH0AAAAEHNpeHRlZW4gYnl0ZSBzbHTdL/XD4nZ1sPLgsKP49KF9kFZMLo0DHVMnLZQYEDiA8Q==",
	"aspnet 3 sha256":      "AQAAAAEAAAH0AAAAEHNpeHRlZW4gYnl0ZSBzbHTjjDBXRYFZsLkJFq53vbnf61890qynIX4UpEGmB1Czsg==",
	"aspnet 3 sha512":      "AQAAAAIAAAH0AAAAEHNpeHRlZW4gYnl0ZSBzbHRDtZcwclMxSUDSVZuIqVdHve1Kq4dDH+SQ+KNferGGFg==",
	"firebase":             "$fbscrypt$v=1,n=8,r=8,p=1,ss=Bw==,sk=4OHi4-Tl5ufo6err7O3u7_Dx8vP09fb3-Pn6-_z9_v8=$c2l4dGVlbiBieXRlIHNsdA==$uhKQrH9kUOeo/3pXATSSTCELD7nnoMGXq9+Zumfb9lY=",
	"peppered":             "$bcrypt-pepper$cGVwcGVy$2b$04$4U3rk4HNko1IVqzqguVwyuaTN//Rl5ZQDAdsewKyE7OkXeH3CTqlS",
	"better auth":          "a868e9d0bb57cd7268cef79b54d41f91:9c8fc22079bffd4845b31a694f28bdf062053392b04eb2179fd5f6767482dffdc5761afeb32a2a44fed2925cf4a39df25c2cfccec4917d19d0ec05b9284c4b99",
}

func verifies(t *testing.T, hasher *Hasher, password, stored string) bool {
	right, err := hasher.Verify(t.Context(), password, stored)
	require.NoError(t, err)
	return right
}

func TestEachForeignHashTakesItsPasswordAsTyped(t *testing.T) {
	hasher := NewHasher(cheap, 1, NewVault([]byte("key")))
	for name, hash := range foreign {
		stored, err := hasher.Adopt(hash)
		require.NoError(t, err, name)

		assert.True(t, verifies(t, hasher, typed, stored), name)
		assert.False(t, verifies(t, hasher, typed+"!", stored) || verifies(t, hasher, "", stored), name)
		assert.Equal(t, name == "better auth", verifies(t, hasher, norm.NFKC.String(typed), stored), name)
		assert.True(t, hasher.Outdated(stored, typed), name)
	}
}

func TestAHashThatHasNotCheckedTheWholePasswordIsKept(t *testing.T) {
	hasher := NewHasher(cheap, 1, NewVault([]byte("key")))
	for name, kept := range map[string]bool{"bcrypt 2a": true, "django bcrypt": true, "peppered": true, "django bcrypt sha256": false, "argon2id": false} {
		stored, err := hasher.Adopt(foreign[name])
		require.NoError(t, err)
		assert.True(t, hasher.Outdated(stored, strings.Repeat("x", 71)), name)
		assert.Equal(t, kept, !hasher.Outdated(stored, strings.Repeat("é", 36)), name)
	}
}

func TestAKeyOrPepperIsStoredEncrypted(t *testing.T) {
	vault := NewVault([]byte("key"))
	for _, hash := range []string{foreign["firebase"], foreign["peppered"]} {
		stored, err := NewHasher(cheap, 1, vault).Adopt(hash)
		require.NoError(t, err)
		assert.Regexp(t, `^\$sealed\$[^$]+$`, stored)
		revealed, err := vault.Reveal(stored)
		require.NoError(t, err)
		assert.Equal(t, hash, revealed)

		_, err = NewHasher(cheap, 1, NewVault([]byte("another"))).Verify(t.Context(), typed, stored)
		require.Error(t, err)
		assert.Nil(t, problem.In(err), "it must not look like the user's mistake")
		_, err = NewHasher(cheap, 1, nil).Adopt(hash)
		require.ErrorIs(t, err, ErrNoVault)
		_, err = NewHasher(cheap, 1, vault).Adopt(stored)
		require.ErrorIs(t, err, errUnknownHash)
	}
}

func TestCostlyAndBrokenHashesAreRefused(t *testing.T) {
	const salt, key = "c2l4dGVlbiBieXRlIHNsdA", "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"
	bcrypt := func(cost string) string { return "$2a$" + cost + foreign["bcrypt 2a"][6:] }
	for reason, hashes := range map[string][]string{
		"": {bcrypt("15"), PBKDF2("sha256", 5_000_000, salt, key), Argon2("id", 256<<10, 4, 16, salt, key), Scrypt(1<<18, 8, 4, salt, key)},
		"too_costly": {
			bcrypt("16"), PBKDF2("sha256", 5_000_001, salt, key), PBKDF2("sha1", 3_000_000, salt, key), PBKDF2("sha256", 1<<62, salt, key),
			Argon2("id", 257<<10, 1, 1, salt, key), Argon2("i", 256<<10, 5, 1, salt, key), Argon2("id", 64, 21, 1, salt, key), Argon2("id", 1024, 1, 17, salt, key),
			Scrypt(1<<19, 8, 1, salt, key), Scrypt(1<<62, 1<<40, 1<<40, salt, key), Scrypt(2, 1<<20, 1, salt, key), Scrypt(1<<18, 8, 5, salt, key), Scrypt(2, 1, 17, salt, key),
		},
		"unknown_hash": {
			"", "seven herons at dawn", "5f4dcc3b5aa765d61d8327deb882cf99", bcrypt("03"), bcrypt("10")[:59], "AQAAAAEAACcQ/////w" + key, "AQAAAAcAACcQAAAAEA" + salt + key,
			PBKDF2("sha256", 0, salt, key), PBKDF2("md5", 1, salt, key), PBKDF2("sha256", 1, salt, ""), PBKDF2("sha256", 1, salt, key[:20]), PBKDF2("sha256", 1, "", key),
			Argon2("d", 64, 1, 1, salt, key), Argon2("id", 64, 0, 1, salt, key), "argon2$argon2i$m=8,t=1,p=1$" + salt + "$" + key, Scrypt(1000, 8, 1, salt, key), Scrypt(256, 0, 1, salt, key),
			FirebaseProject{SignerKey: salt, SaltSeparator: "Bw==", Rounds: "8", MemoryCost: "14"}.Hash(salt, key), "pbkdf2_sha256$1$a\x00b$" + key,
		},
	} {
		for _, hash := range hashes {
			_, err := NewHasher(cheap, 1, nil).Adopt(hash)
			if reason == "" {
				require.NoError(t, err, hash)
			} else {
				require.ErrorIs(t, err, problem.Problem{Reason: reason}, hash)
			}
		}
	}
}

func FuzzForeignHash(f *testing.F) {
	for _, hash := range foreign {
		f.Add(hash)
	}
	hasher := NewHasher(cheap, 1, NewVault([]byte("key")))
	f.Fuzz(func(t *testing.T, text string) {
		stored, err := hasher.Adopt(text)
		if err != nil {
			require.NotNil(t, problem.In(err))
			return
		}
		assert.Regexp(t, `^[!-~]+$`, stored)
		hash, err := hasher.open(stored)
		require.NoError(t, err)
		assert.NoError(t, hash.tooCostly)
	})
}

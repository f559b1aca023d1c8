package importer

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/account/password"
)

func fitsAuth0(s sample) bool {
	isHashFile := strings.Contains(s["_id"], "$oid") && s.has("connection", "tenant", "identifiers", "passwordhash")
	guarded := strings.HasPrefix(s["email"], "'")
	return isHashFile || guarded || strings.Contains(s["userid"], "|") || s.has("custompasswordhash", "usermetadata", "appmetadata", "identities", "mfafactors")
}

// adaptAuth0 reads the bulk export, the file of hashes, and the format that Auth0 itself imports.
func adaptAuth0(r *row) {
	if oid := r.json("_id").Get("$oid").Str; oid != "" {
		adaptAuth0Hash(r, "auth0|"+cmp.Or(r.column("altid"), oid))
		return
	}
	// A password's account that was linked to a social one has lost its id to that.
	for _, id := range r.json("identities").Get(`#(provider=="auth0")#.user_id`).Array() {
		r.otherKeys = append(r.otherKeys, idKey("auth0|"+id.String()))
	}
	fillFromMetadata(r, "usermetadata")
	if custom := r.json("custompasswordhash"); !custom.IsObject() {
		return
	} else if hash := auth0CustomHash(custom); hash != "" {
		r.set(passwordHash, "custompasswordhash", hash)
	} else {
		r.dropHash("Of Auth0's custom hashes, only Argon2, PBKDF2, scrypt and bcrypt without a separate salt can be checked.")
	}
}

func adaptAuth0Hash(r *row, id string) {
	r.set(externalID, "_id", id)
	identifier := r.json("identifiers").Get(`#(type=="email")`)
	r.fill(email, "identifiers", identifier.Get("value").Str)
	if strings.EqualFold(identifier.Get("value").Str, r.text(email)) {
		r.fill(emailVerified, "identifiers", identifier.Get("verified").Raw)
	}
	r.partOf = []string{idKey(id), addressKey("", r.text(email))}
}

func auth0CustomHash(custom gjson.Result) string {
	if encoding := custom.Get("password.encoding").Str; encoding != "" && encoding != "utf8" {
		return ""
	}
	switch algorithm := custom.Get("algorithm").Str; {
	case algorithm == "scrypt":
		return password.Scrypt(cmp.Or(custom.Get("cost").Int(), 16384), cmp.Or(custom.Get("blockSize").Int(), 8), cmp.Or(custom.Get("parallelization").Int(), 1),
			asBase64(custom.Get("salt")), asBase64(custom.Get("hash")))
	case algorithm == "argon2", algorithm == "pbkdf2", algorithm == "bcrypt" && custom.Get("salt.value").Str == "":
		return custom.Get("hash.value").Str
	}
	return ""
}

// asBase64 takes an object with a value and its encoding.
func asBase64(encoded gjson.Result) string {
	text := encoded.Get("value").Str
	switch encoded.Get("encoding").Str {
	case "base64":
		return text
	case "hex":
		data, err := hex.DecodeString(text)
		if text = string(data); err != nil {
			return ""
		}
	}
	return base64.StdEncoding.EncodeToString([]byte(text))
}

package importer

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/account/password"
)

// The adapters of the sources that need only a few lines.

func adaptOwn(r *row) {
	r.set("profile", "profile", r.column("profile"))
	r.fill(tenantName, "tenantsasadmin", r.json("tenantsasadmin").Get("0.tenant.name").Str)
	if r.json("tenantsasuser").Get("0").Exists() || r.json("tenantsasadmin").Get("1").Exists() || r.json("usertags").Get("0").Exists() {
		r.warn("Further tenants and tags are not imported. To move a whole installation, restore its backup.")
	}
	for _, key := range []string{"uuid", "appuuid", "referralcode", "referrer", "addresses", "consents", "updatedat"} {
		r.in.used[key] = true
	}
}

// fillFromMetadata takes what apps and social providers usually put into a user's free-form data.
func fillFromMetadata(r *row, key string) {
	data := r.json(key)
	if !data.IsObject() {
		return
	}
	r.fill(name, key, data.Get("full_name").Str, data.Get("name").Str, data.Get("display_name").Str)
	r.fill(givenName, key, data.Get("given_name").Str, data.Get("first_name").Str, data.Get("firstName").Str)
	r.fill(familyName, key, data.Get("family_name").Str, data.Get("last_name").Str, data.Get("lastName").Str)
	r.fill(picture, key, data.Get("avatar_url").Str, data.Get("picture").Str)
	if tag, err := parseLanguage(cmp.Or(data.Get("locale").Str, data.Get("language").Str, data.Get("lang").Str)); err == nil {
		r.fill(language, key, tag)
	}
	delete(r.in.used, key) // the rest of it is not kept
}

func fitsSupabase(s sample) bool {
	return s.has("phoneconfirmedat", "rawusermetadata") || s.has("emailconfirmedat") && s.has("encryptedpassword")
}

func adaptSupabase(r *row) {
	fillFromMetadata(r, "rawusermetadata")
	if strings.HasPrefix(r.text(passwordHash), "{") {
		r.dropHash("Supabase has encrypted the hash with a key of its own.")
	}
}

func adaptClerk(r *row) {
	if _, says := r.Find("verifiedemailaddresses"); says {
		verified := strings.FieldsFunc(strings.ToLower(r.column("verifiedemailaddresses")), func(c rune) bool { return strings.ContainsRune(`,|; []"`, c) })
		r.set(emailVerified, "verifiedemailaddresses", strconv.FormatBool(slices.Contains(verified, strings.ToLower(r.text(email)))))
	}
	switch hasher, parts := r.column("passwordhasher"), strings.Split(r.text(passwordHash), "$"); {
	case hasher == "pbkdf2_sha256" && len(parts) == 4: // it looks like Django's, but its salt is in base64
		r.set(passwordHash, "passworddigest", password.PBKDF2("sha256", gjson.Parse(parts[1]).Int(), parts[2], parts[3]))
	case hasher == "scrypt_firebase" && len(parts) == 6:
		project := password.FirebaseProject{SignerKey: parts[2], SaltSeparator: parts[3], Rounds: parts[4], MemoryCost: parts[5]}
		r.set(passwordHash, "passworddigest", project.Hash(parts[1], parts[0]))
	}
}

func fitsKeycloak(s sample) bool {
	return s.has("createdtimestamp") && s.has("enabled") || strings.HasPrefix(s["credentials"], "[")
}

func adaptKeycloak(r *row) {
	r.fill(emailVerified, "emailverified", "false")
	r.fill(language, "attributes", r.json("attributes").Get("locale.0").Str)
	delete(r.in.used, "attributes") // the others are not kept
	if strings.Contains(r.column("requiredactions"), "UPDATE_PASSWORD") {
		r.warn("Keycloak would have asked for a new password. Here the old one stays valid.")
	}
	for _, credential := range r.json("credentials").Array() {
		if credential.Get("type").Str != "password" {
			r.set(secondFactor, "credentials", "true")
		} else if hash := keycloakHash(credential); hash != "" {
			r.set(passwordHash, "credentials", hash)
		} else {
			r.dropHash("Of Keycloak's hashes, only PBKDF2, bcrypt, and Argon2i and Argon2id in version 1.3 can be checked.")
		}
	}
}

func keycloakHash(credential gjson.Result) string {
	secret, how := gjson.Parse(credential.Get("secretData").String()), gjson.Parse(credential.Get("credentialData").String())
	salt, key := secret.Get("salt").Str, secret.Get("value").Str
	if old := credential.Get("hashedSaltedValue"); old.Exists() { // before version 8
		how, salt, key = credential, credential.Get("salt").Str, old.Str
	}
	parameter := func(name string) gjson.Result { return how.Get("additionalParameters." + name + ".0") }
	switch algorithm, passes := how.Get("algorithm").Str, how.Get("hashIterations").Int(); {
	case strings.HasPrefix(algorithm, "pbkdf2"):
		return password.PBKDF2(cmp.Or(strings.TrimPrefix(algorithm[len("pbkdf2"):], "-"), "sha1"), passes, salt, key)
	case algorithm == "argon2" && parameter("version").Str == "1.3" && parameter("type").Str != "d":
		return password.Argon2(parameter("type").Str, parameter("memory").Int(), passes, parameter("parallelism").Int(), salt, key)
	case algorithm == "bcrypt":
		return key
	}
	return ""
}

func fitsDjango(s sample) bool {
	allauth := s.has("verified") && s.has("primary") && s.has("user", "userid")
	return s.has("model") && s.has("fields") || s.has("issuperuser", "isstaff") || allauth
}

// adaptDjango also reads django-allauth's addresses, which say whether they are proven.
func adaptDjango(r *row) {
	model, _ := r.column("model"), r.column("fields")
	_, hasPassword := r.Find("password")
	_, hasVerified := r.Find("verified")
	switch owner := cmp.Or(r.column("user"), r.column("userid")); {
	case hasVerified && owner != "" && !hasPassword:
		r.values = map[field]value{email: r.values[email], emailVerified: r.values[emailVerified]}
		// With natural keys, dumpdata names the user in place of their id.
		r.partOf = []string{addressKey(cmp.Or(gjson.Get(owner, "0").Str, owner), r.text(email))}
		r.in.used["primary"], r.in.used["id"], r.in.used["pk"] = true, true, true
	case model != "" && !hasPassword:
		r.skip = skipOtherRecord
	default:
		r.otherKeys = []string{addressKey(r.text(username), r.text(email))}
	}
}

func fitsBetterAuth(s sample) bool {
	return s.has("providerid") && s.has("userid") || s.has("emailverified") && s.has("image") && s.has("updatedat")
}

func adaptBetterAuth(r *row) {
	provider := r.column("providerid")
	switch {
	case provider == "" || r.has(email):
	case provider == "credential":
		r.values, r.partOf = map[field]value{passwordHash: r.values[passwordHash]}, []string{idKey(r.column("userid"))}
	default:
		r.values, r.partOf = nil, []string{} // a social account, which adds nothing
	}
}

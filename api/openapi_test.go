package api_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

// runTool runs one of the npm programs that `make test` installs.
func runTool(t *testing.T, dir, name string, args ...string) {
	cmd := exec.CommandContext(t.Context(), testkit.Path("api/testdata/sdk/node_modules/.bin/"+name), args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "REDOCLY_TELEMETRY=off", "REDOCLY_SUPPRESS_UPDATE_NOTICE=true")
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
}

func TestOpenAPIPassesRedoclysRecommendedRules(t *testing.T) {
	t.Parallel()
	runTool(t, t.TempDir(), "redocly", "lint", "--extends", "recommended", testkit.Path("api/openapi.yaml"))
}

func TestTheGuidesRequestsCompileInTypeScriptWithoutACast(t *testing.T) {
	t.Parallel()
	dir, source := t.TempDir(), testkit.Read(t, "api/testdata/sdk/guide.ts")
	require.NoError(t, os.WriteFile(filepath.Join(dir, "guide.ts"), []byte(source), 0o600))
	require.NoError(t, os.Symlink(testkit.Path("api/testdata/sdk/node_modules"), filepath.Join(dir, "node_modules")))

	runTool(t, dir, "openapi-typescript", testkit.Path("api/openapi.yaml"), "-o", "gangway.d.ts")
	runTool(t, dir, "tsc", "--strict", "--noEmit", "--target", "es2022", "--module", "esnext", "--moduleResolution", "bundler", "guide.ts")

	assert.NotRegexp(t, `\b(as|any)\b|@ts-ignore|\w!\.`, source)
	var typed []string
	for _, call := range regexp.MustCompile(`\.([A-Z]+)\('/api/v1(.*?)'`).FindAllStringSubmatch(source, -1) {
		typed = append(typed, call[1]+" "+regexp.MustCompile(`{\w+}`).ReplaceAllString(call[2], "[^/]+"))
	}
	guide := regexp.MustCompile(`\$\(token .*?\)`).ReplaceAllString(testkit.Read(t, "docs/guide.md"), "token")
	requests := regexp.MustCompile(`(public|keyed|bearer "\S+") (GET|POST|PUT|DELETE) ['"]?([^\s'"?]*)`).FindAllStringSubmatch(guide, -1)
	require.Greater(t, len(requests), 40)
	for _, request := range requests {
		if request[1] == "keyed" {
			request[3] = "/apps/app" + request[3]
		}
		assert.True(t, regexp.MustCompile("^("+strings.Join(typed, "|")+")$").MatchString(request[2]+" "+request[3]), "guide.ts lacks %s", request[0])
	}
}

package main

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/test/testkit"
)

// named returns what matches pattern in the README, the docs and the deployment files.
func named(t *testing.T, pattern string) []string {
	text := testkit.Read(t, "README.md")
	for _, dir := range []string{"deploy", "docs"} {
		require.NoError(t, fs.WalkDir(os.DirFS(testkit.Path(".")), dir, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				text += testkit.Read(t, path)
			}
			return err
		}))
	}
	names := regexp.MustCompile(pattern).FindAllString(text, -1)
	require.NotEmpty(t, names)
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

func TestDeploymentFilesAndDocsNameOnlyRealSettings(t *testing.T) {
	for _, name := range named(t, `GANGWAY_[A-Z0-9_]+\b`) {
		assert.True(t, config.Known(name), name)
	}
}

func TestEachAlertHasARunbookEntry(t *testing.T) {
	for _, alert := range named(t, `alert: \w+`) {
		assert.Contains(t, testkit.Read(t, "docs/runbook.md"), "### "+strings.TrimPrefix(alert, "alert: ")+"\n")
	}
}

func TestDocsNameOnlyRealTests(t *testing.T) {
	var source strings.Builder
	for depth := 1; depth <= 5; depth++ {
		files, err := fs.Glob(os.DirFS(testkit.Path(".")), strings.Repeat("*/", depth)+"*_test.go")
		require.NoError(t, err)
		for _, file := range files {
			source.WriteString(testkit.Read(t, file))
		}
	}
	for _, name := range named(t, `\b(Test|Fuzz|Benchmark)[A-Z]\w+`) {
		assert.True(t, strings.Contains(source.String(), "func "+name+"("), name)
	}
}

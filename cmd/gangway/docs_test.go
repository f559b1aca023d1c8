package main

import (
	"io/fs"
	"os"
	"path"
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
		require.NoError(t, fs.WalkDir(os.DirFS(testkit.Path(".")), dir, func(file string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				text += testkit.Read(t, file)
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

func TestEachLinkInTheDocsLeadsSomewhere(t *testing.T) {
	pages, err := fs.Glob(os.DirFS(testkit.Path(".")), "docs/*.md")
	require.NoError(t, err)
	link, heading, punctuation := regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`), regexp.MustCompile(`(?m)^#+ (.*)`), regexp.MustCompile(`[^\w -]`)
	for _, page := range append(pages, "README.md") {
		if page != "README.md" {
			assert.Contains(t, testkit.Read(t, "README.md"), "("+page+")")
		}
		for _, found := range link.FindAllStringSubmatch(testkit.Read(t, page), -1) {
			target := page
			if found[1] != "" {
				target = path.Join(path.Dir(page), found[1])
			}
			_, err := os.Stat(testkit.Path(target))
			require.NoError(t, err, page)
			if found[2] == "" {
				continue
			}
			var anchors []string
			for _, title := range heading.FindAllStringSubmatch(testkit.Read(t, target), -1) {
				anchors = append(anchors, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
			}
			assert.Contains(t, anchors, found[2], "%s links to %s", page, target)
		}
	}
}

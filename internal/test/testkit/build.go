package testkit

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/devstack"
)

var buildWorkingTree = sync.OnceValues(func() (string, error) {
	program := filepath.Join(scratch, "gangway")
	return program, build(Path("."), program)
})

// Binary returns the built program. It has the tests' build tags, and their race detector.
func Binary(t testing.TB) string {
	path, err := buildWorkingTree()
	require.NoError(t, err)
	return path
}

func build(source, program string) error {
	args := []string{"build", "-ldflags=-s", "-o", program}
	info, _ := debug.ReadBuildInfo() // a test binary has it
	for _, setting := range info.Settings {
		if setting.Key == "-race" || setting.Key == "-tags" {
			args = append(args, setting.Key+"="+setting.Value)
		}
	}
	return runIn(source, "go", append(args, "./cmd/gangway")...)
}

func runIn(dir, name string, args ...string) error {
	cmd := exec.CommandContext(context.Background(), name, args...)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", name, err, output)
	}
	return nil
}

// Release is a commit in .ci/released, and the program built from it.
type Release struct{ Commit, Program string }

var buildReleases = sync.OnceValues(func() (releases []Release, err error) {
	list, err := os.ReadFile(Path(".ci/released"))
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(string(list)) {
		if commit := strings.TrimSpace(line); commit != "" && !strings.HasPrefix(commit, "#") {
			release, err := buildRelease(commit)
			if err != nil {
				return nil, err
			}
			releases = append(releases, release)
		}
	}
	return releases, nil
})

func buildRelease(commit string) (Release, error) {
	source := filepath.Join(scratch, commit)
	release := Release{Commit: commit, Program: filepath.Join(source, "gangway")}
	if err := runIn(Path("."), "git", "archive", "--prefix", commit+"/", "--output", source+".tar", commit); err != nil {
		return release, fmt.Errorf("the upgrade tests need the git history; in a shallow clone, run `git fetch --unshallow`: %w", err)
	}
	if err := runIn(scratch, "tar", "-xf", source+".tar"); err != nil {
		return release, err
	}
	return release, build(source, release.Program)
}

// Releases builds the released commits from the git history.
func Releases(t testing.TB) []Release {
	releases, err := buildReleases()
	require.NoError(t, err)
	require.NotEmpty(t, releases)
	return releases
}

// Install sets up an installation with a release, and returns two views of it. The first runs the
// release, and the second the working tree's program. Each has its own address for an API.
func (release Release) Install(t testing.TB, options Options) (released, current *Rig) {
	var postgres *Service
	options.Env = Env{}.With(options.Env)
	if options.OwnPostgres {
		postgres, options.OwnPostgres = startService(t, devstack.StartPostgres, nil), false
		options.Env["GANGWAY_DATABASE_URL"] = postgres.URL
	} else {
		options.Env["GANGWAY_DATABASE_URL"] = EmptyDatabase(t)
	}
	migration := runToEnd(t, command(t, release.Program, options.Env, []string{"migrate"}))
	require.Zero(t, migration.Code, migration.Err)

	current = New(t, options)
	current.PostgresServer = postgres
	view, address := *current, FreeAddress()
	view.release, view.URL, view.Env = release.Program, "http://"+address, current.Env.With(Env{"GANGWAY_LISTEN": address})
	return &view, current
}

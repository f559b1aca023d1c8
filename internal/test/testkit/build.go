package testkit

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

var buildWorkingTree = sync.OnceValues(func() (string, error) {
	// The copy keeps a later run, of edited code, from replacing the program under this one.
	own := filepath.Join(scratch, "gangway")
	return own, withSharedBuild("gangway", func(program string) error {
		if err := Build(Path("."), "./cmd/gangway", program); err != nil { // this links only if the code has changed
			return err
		}
		return runIn(scratch, "cp", program, own)
	})
})

// Binary returns the built program.
func Binary(t testing.TB) string {
	path, err := buildWorkingTree()
	require.NoError(t, err)
	return path
}

// buildFlags are the tests' own build tags and race detector.
func buildFlags() (flags []string) {
	info, _ := debug.ReadBuildInfo() // a test binary has it
	for _, setting := range info.Settings {
		if setting.Key == "-race" || setting.Key == "-tags" {
			flags = append(flags, setting.Key+"="+setting.Value)
		}
	}
	return flags
}

// Build builds a package or file of the module in dir as the tests were built, and so shares their compiled packages.
func Build(dir, source, program string) error {
	return runIn(dir, "go", slices.Concat([]string{"build", "-ldflags=-s", "-o", program}, buildFlags(), []string{source})...)
}

// withSharedBuild gives use the path of a program that all packages and runs share. Only one of them has it at a time.
func withSharedBuild(name string, use func(program string) error) error {
	dir := Path(".tools/tests/" + runtime.Version() + strings.Join(buildFlags(), ""))
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	program := filepath.Join(dir, name)
	lock, err := os.Create(program + ".lock")
	if err != nil {
		return err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return err
	}
	return use(program)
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
	release, source := Release{Commit: commit}, filepath.Join(scratch, commit)
	err := withSharedBuild(commit, func(program string) error {
		release.Program = program
		if _, err := os.Stat(program); err == nil {
			return nil // a release never changes
		}
		if err := runIn(Path("."), "git", "archive", "--prefix", commit+"/", "--output", source+".tar", commit); err != nil {
			return fmt.Errorf("the upgrade tests need the git history; in a shallow clone, run `git fetch --unshallow`: %w", err)
		}
		if err := runIn(scratch, "tar", "-xf", source+".tar"); err != nil {
			return err
		}
		if err := Build(source, "./cmd/gangway", program+".new"); err != nil {
			return err
		}
		return os.Rename(program+".new", program)
	})
	return release, err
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
		postgres, options.OwnPostgres = startService(t, startPostgres, nil), false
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

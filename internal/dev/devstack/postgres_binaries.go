package devstack

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	embeddedpostgres "github.com/fergusstrange/embedded-postgres/v2"
)

const (
	oldestPostgres = 15
	pinnedPostgres = embeddedpostgres.V17
)

type installation struct {
	bin, source string
	major       int
}

// providePostgres prefers what is installed. major is that of existing data, or 0.
func providePostgres(ctx context.Context, major int, notify func(string)) (installation, error) {
	if found := findPostgres(ctx, major); found.bin != "" {
		return found, nil
	}
	if pinnedMajor, _, _ := strings.Cut(string(pinnedPostgres), "."); major != 0 && strconv.Itoa(major) != pinnedMajor {
		return installation{}, fmt.Errorf("the data was made by PostgreSQL %d, which is not installed: install it, or pass another --dir", major)
	}
	if notify != nil {
		notify("PostgreSQL is not installed. Using version " + string(pinnedPostgres) + ", which is downloaded once.")
	}
	found, err := downloadPostgres(ctx)
	if err != nil {
		return found, fmt.Errorf("cannot download PostgreSQL: %w\nInstall version %d or later, as with `apt install postgresql` or `brew install postgresql@17`", err, oldestPostgres)
	}
	return found, nil
}

// PostgresBin returns the folder of the newest installed PostgreSQL's programs, or "".
func PostgresBin(ctx context.Context) string { return findPostgres(ctx, 0).bin }

var postgresVersion = regexp.MustCompile(`\(PostgreSQL\) ((\d+)\S*)`)

func findPostgres(ctx context.Context, major int) (best installation) {
	var candidates []string
	if path, err := exec.LookPath("initdb"); err == nil {
		candidates = append(candidates, path)
	}
	for _, pattern := range []string{"/usr/lib/postgresql/*", "/usr/pgsql-*", "/opt/homebrew/opt/postgresql*", "/usr/local/opt/postgresql*"} {
		matches, _ := filepath.Glob(pattern + "/bin/initdb") // the patterns are valid
		candidates = append(candidates, matches...)
	}
	for _, initdb := range candidates {
		initdb, _ = filepath.EvalSymlinks(initdb)
		bin := filepath.Dir(initdb)
		output, _ := exec.CommandContext(ctx, filepath.Join(bin, "postgres"), "--version").Output()
		if match := postgresVersion.FindStringSubmatch(string(output)); match != nil {
			version, _ := strconv.Atoi(match[2])
			if version >= oldestPostgres && version > best.major && (major == 0 || version == major) {
				best = installation{bin: bin, source: "installed " + match[1], major: version}
			}
		}
	}
	return best
}

func downloadPostgres(ctx context.Context) (installation, error) {
	cache, err := os.UserCacheDir()
	if os.Geteuid() == 0 { // the user that PostgreSQL runs as cannot enter root's home
		cache, err = "/var/cache", nil
	}
	if err != nil {
		return installation{}, err
	}
	cache = filepath.Join(cache, "gangway")
	acquired, err := embeddedpostgres.DownloadProvider{CacheDir: cache}.Acquire(ctx,
		embeddedpostgres.BinaryRequest{Version: pinnedPostgres, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH})
	if err != nil {
		return installation{}, err
	}
	if err := acquired.Release(); err != nil { // the lease guards against pruning, which nothing does to this cache
		return installation{}, err
	}
	if os.Geteuid() == 0 {
		err = openToAll(cache)
	}
	return installation{bin: filepath.Join(acquired.Dir, "bin"), source: "downloaded " + string(pinnedPostgres)}, err
}

// openToAll lets everyone read and run what the owner may.
func openToAll(dir string) error {
	return filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type() == fs.ModeSymlink {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		owner := info.Mode().Perm() & 0o500
		return os.Chmod(path, info.Mode().Perm()|owner>>3|owner>>6) //nolint:gosec // only root can write here
	})
}

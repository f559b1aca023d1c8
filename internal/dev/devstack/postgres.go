package devstack

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
)

// cluster is a PostgreSQL folder and the means to run programs on it.
type cluster struct {
	folder *os.File
	bin    string
	owner  *syscall.Credential // nil unless we are root
}

// StartPostgres starts the cluster in the folder, and makes it first if need be.
func StartPostgres(ctx context.Context, o Options) (*Server, error) {
	dir, err := filepath.Abs(o.Dir)
	if err != nil {
		return nil, err
	}
	folder, err := claim(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	c := cluster{folder: folder}
	if c.owner, err = Unprivileged(); err != nil {
		return nil, err
	}
	stored, _ := os.ReadFile(filepath.Join(dir, "data", "PG_VERSION")) // none before the first start
	major, _ := strconv.Atoi(strings.TrimSpace(string(stored)))
	found, err := providePostgres(ctx, major, o.Notify)
	if err != nil {
		return nil, err
	}
	c.bin = found.bin
	password, err := Secret(filepath.Join(dir, "password"))
	if err == nil && major == 0 {
		err = c.create(ctx)
	}
	if err != nil {
		return nil, err
	}

	// We hold the lock, so this file is left over from a kill -9, and its pid may be anybody's by now.
	pidFile := filepath.Join(dir, "data", "postmaster.pid")
	if err := os.Remove(pidFile); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	port, err := PortOf(o.Dir)
	if err != nil {
		return nil, err
	}
	args := []string{"-D", c.path("data"), "-h", "127.0.0.1", "-p", strconv.Itoa(port), "-k", ""}
	for _, setting := range o.Settings {
		args = append(args, "-c", setting)
	}
	process, err := launch(ctx, c.command(context.WithoutCancel(ctx), "postgres", args...), folder, func() bool {
		status, _ := os.ReadFile(pidFile)
		return bytes.Contains(status, []byte("\nready"))
	})
	if err != nil {
		return nil, err
	}
	return &Server{
		URL:  "postgres://gangway:" + password + "@" + Loopback(port) + "/postgres?sslmode=disable",
		Port: port, Source: found.source, Process: process, Stop: process.Stop,
	}, nil
}

// create works under another name, so that an interrupted run leaves no half cluster.
func (c cluster) create(ctx context.Context) error {
	dir := c.folder.Name()
	if err := os.RemoveAll(filepath.Join(dir, "new")); err != nil {
		return err
	}
	if c.owner != nil {
		uid, gid := int(c.owner.Uid), int(c.owner.Gid)
		if err := errors.Join(os.Chown(dir, uid, gid), os.Chown(filepath.Join(dir, "password"), uid, gid)); err != nil {
			return err
		}
	}
	initdb := c.command(ctx, "initdb", "-D", c.path("new"), "-U", "gangway", "--pwfile", c.path("password"),
		"--auth=scram-sha-256", "--encoding=UTF8", "--locale=C", "--no-sync")
	initdb.ExtraFiles = []*os.File{c.folder}
	if output, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, output)
	}
	return os.Rename(filepath.Join(dir, "new"), filepath.Join(dir, "data"))
}

// path goes through the inherited folder when PostgreSQL runs as another user,
// who may have no right to enter the folders above it.
func (c cluster) path(name string) string {
	if c.owner != nil && runtime.GOOS == "linux" {
		return "/proc/self/fd/3/" + name
	}
	return filepath.Join(c.folder.Name(), name)
}

func (c cluster) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(c.bin, program), args...)
	cmd.Dir, cmd.Env, cmd.SysProcAttr = "/", []string{"LC_ALL=C", "PATH=" + os.Getenv("PATH")}, &syscall.SysProcAttr{Credential: c.owner}
	return cmd
}

// Unprivileged returns the user for servers that refuse to run as root, or nil if we are not root.
func Unprivileged() (*syscall.Credential, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	for _, name := range []string{"postgres", "nobody"} {
		if found, err := user.Lookup(name); err == nil {
			uid, uidErr := strconv.ParseUint(found.Uid, 10, 32)
			gid, gidErr := strconv.ParseUint(found.Gid, 10, 32)
			return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr)
		}
	}
	return nil, errors.New("PostgreSQL does not run as root, and there is no user postgres or nobody: run this as another user")
}

package devstack

import (
	"bufio"
	"context"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/alicebob/miniredis/v2"
)

var redisVersion = regexp.MustCompile(`v=((\d+)\.(\d+)\S*)`)

// StartRedis starts the installed redis-server, or an in-process imitation if
// there is none that asynq can use.
func StartRedis(ctx context.Context, o Options) (*Server, error) {
	folder, err := claim(ctx, o.Dir)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	password, err := Secret(filepath.Join(o.Dir, "password"))
	if err != nil {
		return nil, err
	}
	port, err := PortOf(o.Dir)
	if err != nil {
		return nil, err
	}
	server := &Server{URL: "redis://:" + password + "@" + Loopback(port), Port: port}
	version := installedRedis(ctx)
	if version == "" {
		server.Source = "in-process, as Redis 6.2 or later is not installed"
		server.Stop, err = imitateRedis(port, password)
		return server, err
	}

	// In a file, the password stays out of the process list.
	settings := append([]string{"bind 127.0.0.1", "port " + strconv.Itoa(port), "requirepass " + password}, o.Settings...)
	if err := os.WriteFile(filepath.Join(o.Dir, "redis.conf"), []byte(strings.Join(settings, "\n")+"\n"), 0o600); err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(context.WithoutCancel(ctx), "redis-server", "redis.conf")
	cmd.Dir = o.Dir
	if server.Process, err = launch(ctx, cmd, folder, func() bool { return redisAnswers(ctx, port) }); err != nil {
		return nil, err
	}
	server.Source, server.Stop = "installed "+version, server.Process.Stop
	return server, nil
}

func installedRedis(ctx context.Context) (version string) {
	output, _ := exec.CommandContext(ctx, "redis-server", "--version").Output()
	match := redisVersion.FindStringSubmatch(string(output))
	if match == nil {
		return ""
	}
	major, _ := strconv.Atoi(match[2])
	minor, _ := strconv.Atoi(match[3])
	if major < 6 || major == 6 && minor < 2 {
		return ""
	}
	return match[1]
}

func redisAnswers(ctx context.Context, port int) bool {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", Loopback(port))
	if err != nil {
		return false
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(time.Second))
	_, _ = io.WriteString(conn, "PING\r\n") // a failure shows in the reply
	reply, _ := bufio.NewReader(conn).ReadString('\n')
	return strings.HasPrefix(reply, "-NOAUTH")
}

func imitateRedis(port int, password string) (stop func(), err error) {
	server := miniredis.NewMiniRedis()
	server.RequireAuth(password)
	if err := server.StartAddr(Loopback(port)); err != nil {
		return nil, err
	}
	stopping := make(chan struct{})
	var clock sync.WaitGroup
	clock.Go(func() { // its keys expire only when its clock is moved
		for ticks := time.Tick(time.Second); ; {
			select {
			case <-ticks:
				server.FastForward(time.Second)
			case <-stopping:
				return
			}
		}
	})
	return func() {
		close(stopping)
		clock.Wait()
		server.Close()
	}, nil
}

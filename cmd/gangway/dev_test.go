package main

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/dev/child"
	"github.com/gangway/gangway/internal/dev/devstack"
	"github.com/gangway/gangway/internal/test/testkit"
)

// clone is a folder in which someone runs `gangway dev`.
type clone struct {
	t    *testing.T
	dir  string
	env  Env
	user *syscall.Credential
}

func newClone(t *testing.T) *clone {
	t.Parallel()
	c := &clone{t: t, dir: t.TempDir(), env: Env{"GANGWAY_DATABASE_URL": "postgres://" + testkit.FreeAddress() + "/must-not-be-used"}}
	for _, name := range []string{"GANGWAY_LISTEN", "GANGWAY_MONITOR_LISTEN", "GANGWAY_DEV_INBOX_LISTEN", "GANGWAY_DEV_DEMO_LISTEN"} {
		c.env[name] = testkit.FreeAddress()
	}
	require.NoError(t, os.Chmod(c.dir, 0o700))
	require.NoError(t, os.Mkdir(filepath.Join(c.dir, "bin"), 0o755))
	require.NoError(t, os.Link(testkit.Binary(t), filepath.Join(c.dir, "bin", "gangway")))
	return c
}

// dev returns the process, and the two requests that it prints.
func (c *clone) dev() (process *child.Process, log *testkit.Log, requests []string) {
	cmd := testkit.Command(c.t, c.env, "dev")
	cmd.Path, cmd.Dir, cmd.SysProcAttr = "bin/gangway", c.dir, &syscall.SysProcAttr{Credential: c.user}
	log = testkit.NewLog(c.t)
	process = testkit.Spawn(c.t, cmd, log)
	testkit.Await(c.t, "the welcome", func() bool {
		require.False(c.t, process.Ended())
		return log.Has("in a second shell")
	})
	return process, log, regexp.MustCompile(`(?s)  curl .*?\n\n`).FindAllString(log.String(), -1)
}

func (c *clone) shell(script string) string {
	c.t.Helper()
	cmd := exec.CommandContext(c.t.Context(), "bash", "-euo", "pipefail", "-c", script)
	var problems strings.Builder
	cmd.Dir, cmd.Stderr = c.dir, &problems
	output, err := cmd.Output()
	require.NoError(c.t, err, string(output)+problems.String())
	return string(output)
}

func (c *clone) url(setting string) string { return "http://" + c.env[setting] }

// serversAreGone relies on each server holding a lock on its folder.
func (c *clone) serversAreGone() bool {
	for _, server := range []string{"postgres", "redis"} {
		folder, err := os.Open(filepath.Join(c.dir, ".gangway", server))
		require.NoError(c.t, err)
		defer folder.Close()
		if syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil {
			return false
		}
	}
	return true
}

func TestTheWholeJourneyFromOneCommand(t *testing.T) {
	c := newClone(t)
	process, log, requests := c.dev()
	assert.Regexp(t, `PostgreSQL +installed \d+.*\n +Redis +installed \d+`, log.String())
	assert.Contains(t, c.shell(requests[0]), `"email":"user@example.com"`)
	inbox := c.url("GANGWAY_DEV_INBOX_LISTEN")
	testkit.Await(t, "the mail", func() bool { return get(t, inbox+"/messages").Get("#").Int() > 0 })

	settings := c.shell("cat .gangway/env")
	process.Signal(os.Kill)
	<-process.Done()
	process, _, again := c.dev()
	assert.Equal(t, requests, again, "the demo keys survive")
	assert.Equal(t, settings, c.shell("cat .gangway/env"), "a second shell keeps working")
	assert.Contains(t, c.shell(requests[0]), `"reason":"taken"`)

	browser := testkit.NewBrowser(t)
	browser.Open(inbox)
	browser.Inspect("inbox", "Confirm your email address for Gangway Demo")
	browser.Press("a.mail")
	browser.Inspect("inbox-mail", "To user@example.com")
	browser.Open(browser.Eval("document.querySelector('iframe').src"))
	browser.Open(browser.Eval("document.querySelector('a').href"))
	browser.Type("#confirm-password", "VeryStrongPass123!")
	browser.Press("#confirm")
	require.Contains(t, browser.Text(), "Address confirmed")
	testkit.Await(t, "the membership", func() bool { return strings.Contains(c.shell(requests[1]), `"email":"user@example.com"`) })

	get(t, c.url("GANGWAY_MONITOR_LISTEN")+"/api/queues").Is(200).Has("mail")
	get(t, c.url("GANGWAY_MONITOR_LISTEN"), "Host", "rebound.example").Is(403)
	get(t, inbox, "Host", "rebound.example").Is(403)
	process.Signal(os.Interrupt)
	require.NoError(t, process.Wait())
	assert.True(t, c.serversAreGone())
}

func TestTheFirstFiveMinutesWithTheDemoApp(t *testing.T) {
	c := newClone(t)
	_, log, _ := c.dev()
	demo, browser := c.url("GANGWAY_DEV_DEMO_LISTEN"), testkit.NewBrowser(t)
	assert.Contains(t, log.String(), "Open "+demo)
	newest := func(email string) (mail gjson.Result) {
		testkit.Await(t, "the mail", func() bool {
			mail = get(t, c.url("GANGWAY_DEV_INBOX_LISTEN")+"/messages?to="+email).Get("0")
			return mail.Exists()
		})
		return mail
	}
	fillIn := func(form string) {
		browser.Type("#"+form+"-password", testkit.Password)
		browser.Type("#"+form+"-passwordConfirmation", testkit.Password)
		browser.Click("#" + form + "-acceptedTermsAndConditions")
		browser.Click("#" + form + "-acceptedDataPrivacy")
		browser.Press("#" + form)
	}

	browser.Open(demo)
	browser.Inspect("page-demo", "An app without a sign-up screen")
	browser.Press("#sign-up")
	browser.Type("#signUp-email", mira)
	fillIn("signUp")
	browser.Type("#verify-code", regexp.MustCompile(`(?m)^ +\d{6}$`).FindString(newest(mira).Get("text").String()))
	browser.Press("#verify")
	browser.Type("[name=email]", noor)
	browser.Press("button.main")
	browser.Inspect("page-demo-team", noor+" is invited")
	browser.Press("#sign-out")
	require.Contains(t, browser.Text(), "You are signed out")

	browser.Open(newest(noor).Get("link").String())
	fillIn("accept")
	browser.Press("#onward")
	assert.Regexp(t, `(?s)Hello, `+noor+`.*My team`, browser.Text())
}

func TestDevAsAnOrdinaryUserWithoutRedis(t *testing.T) {
	c := newClone(t)
	var err error
	if c.user, err = devstack.Unprivileged(); c.user != nil {
		require.NoError(t, os.Chmod(filepath.Dir(c.dir), 0o755))
		require.NoError(t, os.Chown(c.dir, int(c.user.Uid), int(c.user.Gid)))
	}
	require.NoError(t, err)
	c.env["PATH"] = devstack.PostgresBin(t.Context())
	process, log, requests := c.dev()

	assert.Regexp(t, `Redis +in-process`, log.String())
	c.shell(requests[0])
	testkit.Await(t, "the mail", func() bool { return get(t, c.url("GANGWAY_DEV_INBOX_LISTEN")+"/messages").Get("#").Int() == 1 })
	get(t, c.url("GANGWAY_MONITOR_LISTEN")+"/api/queues").Is(200).Has(`"queue":"mail"`)

	process.Signal(os.Kill)
	testkit.Await(t, "the servers to follow", c.serversAreGone)
}

func TestDevNamesTheSettingOfATakenPort(t *testing.T) {
	c := newClone(t)
	taken, err := new(net.ListenConfig).Listen(t.Context(), "tcp", c.env["GANGWAY_DEV_INBOX_LISTEN"])
	require.NoError(t, err)
	defer taken.Close()

	fails(t, exitFailure, c.env, "dev", "address already in use: set GANGWAY_DEV_INBOX_LISTEN")
}

// A guide's shell blocks run as one script. Each "#> text" in them is a line that must be printed there.
func TestTheRequestsInTheGuidesWork(t *testing.T) {
	c := newClone(t)
	c.dev()
	for _, guide := range []string{"docs/guide.md", "docs/sign-in.md"} {
		var script strings.Builder
		for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(testkit.Read(t, guide), -1) {
			script.WriteString(block[1])
		}
		var promised []string
		for _, line := range regexp.MustCompile(`(?m)^#> (.*)$`).FindAllStringSubmatch(script.String(), -1) {
			promised = append(promised, line[1])
		}
		require.NotEmpty(t, promised)
		assert.Equal(t, promised, strings.Split(strings.TrimSpace(c.shell(script.String())), "\n"), guide)
	}
}

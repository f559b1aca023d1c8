package testkit

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Browser is one tab of a headless Chromium.
type Browser struct {
	Ctx context.Context
	t   testing.TB
}

// NewBrowser runs the browser that CHROME names, or the first one found, until the test ends.
func NewBrowser(t testing.TB) *Browser {
	t.Helper()
	names := []string{os.Getenv("CHROME"), "chromium", "chromium-browser", "google-chrome",
		"/Applications/Chromium.app/Contents/MacOS/Chromium", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"}
	found := slices.IndexFunc(names, func(name string) bool {
		_, err := exec.LookPath(name)
		return err == nil
	})
	require.NotEqual(t, -1, found, "Chromium is not installed; `make test` installs it")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(names[found]), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")) // nothing may leave this machine
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // it does not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(closeBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	b := &Browser{Ctx: ctx, t: t}
	b.Do(chromedp.EmulateViewport(1000, 700))
	return b
}

// Do runs steps.
func (b *Browser) Do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	require.NoError(b.t, chromedp.Do(b.Ctx, steps...))
}

// Open loads a page.
func (b *Browser) Open(url string) {
	b.t.Helper()
	b.Do(chromedp.Navigate(url))
}

// ForgetCookies makes it another person's browser.
func (b *Browser) ForgetCookies() {
	b.t.Helper()
	_, err := chromedp.Call(b.Ctx, network.ClearBrowserCookies, cdp.Empty{})
	require.NoError(b.t, err)
}

// Type types into a field.
func (b *Browser) Type(selector, text string) {
	b.t.Helper()
	b.Do(chromedp.SendKeys(chromedp.CSS(selector), text))
}

// Click clicks an element that stays on the page.
func (b *Browser) Click(selector string) {
	b.t.Helper()
	b.Do(chromedp.Click(chromedp.CSS(selector)))
}

// Press clicks an element that loads another page.
func (b *Browser) Press(selector string) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.Ctx, time.Minute)
	defer cancel()
	_, err := chromedp.RunResponse(ctx, chromedp.Click(chromedp.CSS(selector)))
	require.NoError(b.t, err)
}

// Eval returns a script's result as text. It waits for a promise.
func (b *Browser) Eval(script string) string {
	b.t.Helper()
	result, err := chromedp.Run(b.Ctx, chromedp.Evaluate[any](script, chromedp.EvalAwaitPromise))
	require.NoError(b.t, err)
	return fmt.Sprint(result)
}

// Text returns what the page says.
func (b *Browser) Text() string {
	b.t.Helper()
	return b.Eval("document.body.innerText")
}

// Inspect requires a text, and that the page fits a phone. If its name starts with "page-", axe-core must find
// nothing on it. With SCREENSHOTS set to a folder, it saves how the page looks on that phone and on a desktop.
func (b *Browser) Inspect(name, text string) {
	b.t.Helper()
	require.Contains(b.t, b.Text(), text)
	b.Do(chromedp.EmulateViewport(320, 640))
	assert.Equal(b.t, "true", b.Eval("document.documentElement.scrollWidth <= innerWidth"), name+" is wider than a phone")
	b.Screenshot(name + "-phone")
	b.Do(chromedp.EmulateViewport(1000, 700))
	b.Screenshot(name)
	if strings.HasPrefix(name, "page-") {
		assert.Empty(b.t, b.Violations(), name)
	}
}

// Violations returns what axe-core has against the page, with its folded forms opened.
func (b *Browser) Violations() string {
	b.t.Helper()
	return b.Eval(Read(b.t, "api/testdata/sdk/node_modules/axe-core/axe.min.js") + `;(async () => {
		const folded = [...document.querySelectorAll('details:not([open])')];
		folded.forEach(details => details.open = true);
		const {violations} = await axe.run({rules: {'target-size': {enabled: true}}});
		folded.forEach(details => details.open = false);
		return violations.map(v => v.id + ': ' + v.nodes.map(node => node.html).join(' ')).join('\n');
	})()`)
}

// Keys presses keys, such as a tab or "\r", and waits for the page that they load.
func (b *Browser) Keys(keys string) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.Ctx, time.Minute)
	defer cancel()
	_, err := chromedp.RunResponse(ctx, chromedp.KeyEvent(keys))
	require.NoError(b.t, err)
}

// Screenshot saves the page if SCREENSHOTS names a folder.
func (b *Browser) Screenshot(name string) {
	b.t.Helper()
	if dir := os.Getenv("SCREENSHOTS"); dir != "" {
		image, err := chromedp.Run(b.Ctx, chromedp.FullScreenshot(100))
		require.NoError(b.t, err)
		require.NoError(b.t, os.WriteFile(filepath.Join(dir, name+".png"), image, 0o600))
	}
}

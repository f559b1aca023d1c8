package faults

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/gangway/gangway/internal/test/smtptest"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/store"
)

const (
	mostLives    = 1000 // at once
	mostRequests = 8
	// patience is how long someone waits for an effect before it counts as lost.
	patience = 5 * time.Minute
	reward   = 10
)

// town is the apps, their users, and the backend that gets their webhooks.
type town struct {
	t    *testing.T
	mail *smtptest.Server
	apis []string
	// Only the first app exists before the upgrade.
	open, gated, reminding, tidy *testkit.App
	upgraded                     atomic.Bool

	lives          sync.WaitGroup
	places, calls  chan struct{}
	signUps, turn  atomic.Int64
	planned, begun int64 // sign-ups, and lives since the upgrade; only welcome uses them
	lost           atomic.Int64
	mailboxes      sync.Map // address → chan struct{}, which signals a new mail

	receiver       *httptest.Server
	receiverStatus atomic.Int64 // 0 makes it hang

	mu     sync.Mutex
	people []*resident
	heard  map[string][]string // the distinct webhook-ids, by "type user"
}

// resident is someone whose sign-up was accepted, and what the audit expects of them.
type resident struct {
	app                     *testkit.App
	id, email, code, tenant string
	isNew                   bool // they came after the upgrade, so all of their events are written
	firstEmail              string

	confirmations     int // mails with a link that confirms their sign-up
	readsLate         bool
	invitations       int    // to their tenant
	joined            string // the tenant that they were invited to
	referred, erased  bool
	rewards, redeemed int
	moves, resets     int
}

func newTown(t *testing.T, released *testkit.Rig, apis []string, arrivals <-chan string) *town {
	w := &town{t: t, mail: released.Mail, apis: apis, places: make(chan struct{}, mostLives), calls: make(chan struct{}, mostRequests), heard: map[string][]string{}}
	w.receiverStatus.Store(http.StatusOK)
	w.receiver = httptest.NewServer(http.HandlerFunc(w.receive))
	t.Cleanup(w.receiver.Close)
	t.Cleanup(w.lives.Wait)
	go func() {
		for {
			select {
			case address := <-arrivals:
				select {
				case w.mailbox(address) <- struct{}{}:
				default:
				}
			case <-t.Context().Done():
				return
			}
		}
	}()
	w.open = w.newApp(released, fmt.Sprint("referralReward=", reward))
	return w
}

func (w *town) newApp(rig *testkit.Rig, settings ...string) *testkit.App {
	args := []string{"app", "create", "--name", "Harbour", "--redirect-url", testkit.RedirectURL, "--json"}
	for _, setting := range settings {
		args = append(args, "--set", setting)
	}
	made := gjson.Parse(rig.Gangway(args...))
	app := &testkit.App{Rig: rig, ID: made.Get("uuid").Str, Keys: store.APIKeys{Write: made.Get("writeKey").Str}}
	w.keyed(app, "POST", "/webhooks", J{"url": w.receiver.URL, "events": []string{"user.created", "user.deleted"}}).Is(201)
	return app
}

func (w *town) openAllApps(current *testkit.Rig) {
	current.Gangway("app", "update", w.open.ID, "--set", "selfService=true", "--set", "referralRewardMail=true")
	w.gated = w.newApp(current, "signUp=waitlist", "hideAccounts=true")
	w.reminding = w.newApp(current, "reminderAfterSeconds=1")
	w.tidy = w.newApp(current, "unconfirmedLifetimeSeconds=3")
	// Amazon cannot be asked, so its request to confirm a subscription is the one job that no client causes.
	current.SQL(`INSERT INTO jobs (id, app_id, kind, queue, data) VALUES (new_id(), $1, 'sns:confirm', 'webhooks', jsonb_build_object('url', $2::text))`, w.open.ID, w.receiver.URL)
	w.upgraded.Store(true)
}

func (w *town) receive(answer http.ResponseWriter, request *http.Request) {
	body, _ := io.ReadAll(request.Body)
	for w.receiverStatus.Load() == 0 && request.Context().Err() == nil {
		time.Sleep(100 * time.Millisecond)
	}
	status := int(w.receiverStatus.Load())
	if status != http.StatusOK {
		answer.WriteHeader(http.StatusInternalServerError)
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	about, id := gjson.GetBytes(body, "type").Str+" "+gjson.GetBytes(body, "data.userUuid").Str, request.Header.Get("webhook-id")
	if !slices.Contains(w.heard[about], id) {
		w.heard[about] = append(w.heard[about], id)
	}
}

func (w *town) mailbox(address string) chan struct{} {
	signal, _ := w.mailboxes.LoadOrStore(address, make(chan struct{}, 1))
	return signal.(chan struct{})
}

// welcome starts lives until they add up to a number of sign-ups. meanwhile runs beside that, and is waited for.
func (w *town) welcome(random *rand.Rand, signUps int64, meanwhile func()) {
	var beside sync.WaitGroup
	defer beside.Wait()
	if meanwhile != nil {
		beside.Go(meanwhile)
	}
	gap := min(30*time.Second/time.Duration(max(signUps, 1)), 150*time.Millisecond) // so that even a short run meets faults
	for w.planned < signUps && !w.t.Failed() {
		next := w.nextLife(random)
		name := fmt.Sprint("person", w.planned)
		w.planned += next.signUps
		w.start(func() { next.live(w, name) })
		time.Sleep(gap)
	}
}

// start runs a life as soon as there is a place for it.
func (w *town) start(live func()) {
	w.places <- struct{}{}
	w.lives.Go(func() {
		defer func() { <-w.places }()
		live()
	})
}

// lose ends the life that calls it.
func (w *town) lose(format string, args ...any) {
	if w.t.Context().Err() == nil && w.lost.Add(1) <= 20 {
		w.t.Errorf(format, args...)
	}
	runtime.Goexit()
}

// try is a client that asks the next API after a 503 or a broken connection. repeated says that an earlier try may have worked.
func (w *town) try(method, path string, body any, headers ...string) (answer testkit.Answer, repeated bool) {
	for deadline := time.Now().Add(patience); ; repeated = true {
		w.calls <- struct{}{}
		url := w.apis[int(w.turn.Add(1))%len(w.apis)] + "/api/v1" + path
		answer = testkit.Try(w.t, testkit.Request{Method: method, URL: url, Body: body, Headers: headers})
		isLater := answer.Status == 0 || answer.Status == http.StatusServiceUnavailable
		if isLater {
			time.Sleep(20 * time.Millisecond)
		}
		if <-w.calls; !isLater || time.Now().After(deadline) || w.t.Context().Err() != nil {
			return answer, repeated
		}
	}
}

func (w *town) must(method, path string, body any, headers ...string) testkit.Answer {
	answer, _ := w.try(method, path, body, headers...)
	if answer.Status/100 != 2 {
		w.lose("%s %s: %d %s", method, path, answer.Status, answer.Body)
	}
	return answer
}

func (w *town) keyed(app *testkit.App, method, path string, body any) testkit.Answer {
	return w.must(method, "/apps/"+app.ID+path, body, app.KeyHeaders(app.Keys.Write, "write")...)
}

// awaitMail returns the first mail to an address that is wanted. It asks about each mail once.
func (w *town) awaitMail(address, what string, wanted func(smtptest.Mail) bool) smtptest.Mail {
	for read, timeout := 0, time.After(patience); ; {
		for _, mail := range w.mail.To(address)[read:] {
			if read++; wanted(mail) {
				return mail
			}
		}
		select {
		case <-w.mailbox(address):
		case <-timeout:
			w.lose("%s got no %s", address, what)
		case <-w.t.Context().Done():
			w.lose("the test has ended")
		}
	}
}

// awaitLink returns the token of the first mail whose link has a path.
func (w *town) awaitLink(address, path string) string {
	return w.awaitMail(address, path, func(mail smtptest.Mail) bool { return strings.Contains(mail.Link, path) }).Token()
}

func (w *town) awaitSubject(address, words string) smtptest.Mail {
	return w.awaitMail(address, words, func(mail smtptest.Mail) bool { return strings.Contains(mail.Subject, words) })
}

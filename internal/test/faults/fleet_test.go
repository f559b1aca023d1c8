package faults

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

type (
	J   = testkit.J
	Env = testkit.Env
)

func TestMain(m *testing.M) { testkit.Main(m) }

// fleet is an installation, and people who sign up to it and read their mail.
type fleet struct {
	*testkit.App
	t             *testing.T
	apis, workers []*testkit.Process
	urls          []string

	tenant, referrer, code string

	arrivals chan string
	read     atomic.Int64 // mails that the people are through with
	turn     atomic.Int64
	people   atomic.Int64
	refusals atomic.Int64 // sign-ups that had to be sent again
	cutOff   atomic.Int64 // requests that were sent and got no answer

	mu       sync.Mutex
	accepted []person
}

type person struct {
	email, id         string
	invited, referred bool
}

// prepare starts the servers, but no part of Gangway.
func prepare(t *testing.T, options testkit.Options) *fleet {
	t.Parallel()
	f := &fleet{t: t, arrivals: make(chan string, 1<<16)}
	options.Mail.User, options.Mail.Password, options.Mail.Arrivals = "gangway", "letmein", f.arrivals
	f.App = testkit.New(t, options).NewApp()
	return f
}

func start(t *testing.T, options testkit.Options, apis, workers int) *fleet {
	f := prepare(t, options)
	f.addAPIs(apis)
	f.addWorkers(workers)
	return f
}

// startQuiet returns one API and one worker that have nothing left to do.
func startQuiet(t *testing.T) *fleet {
	f := start(t, testkit.Options{}, 1, 1)
	f.kept()
	return f
}

func (f *fleet) addWorkers(n int, settings ...Env) {
	for range n {
		f.workers = append(f.workers, f.StartWorker(settings...))
	}
}

// addAPIs also makes the tenant and the referrer, and has people start to read their mail.
func (f *fleet) addAPIs(n int, settings ...Env) {
	f.apis = append(f.apis, f.StartAPI(settings...))
	for range n - 1 {
		f.apis = append(f.apis, f.StartAPI(append(settings, Env{"GANGWAY_LISTEN": testkit.FreeAddress()})...))
	}
	for _, api := range f.apis {
		f.urls = append(f.urls, api.URL)
	}
	f.tenant = f.NewTenant("Crew")
	referrer := f.SignUp("referrer@example.com").Is(201)
	f.referrer, f.code = referrer.Item("uuid"), referrer.Item("referralCode")
	f.accepted = append(f.accepted, person{email: "referrer@example.com", id: f.referrer})

	var readers sync.WaitGroup
	for range 4 {
		readers.Go(func() { f.readMail(f.t.Context()) })
	}
	f.t.Cleanup(readers.Wait)
}

// insist is a client that tries the next API after a 503 or a broken connection.
func (f *fleet) insist(method, path string, body any, headers ...string) (answer testkit.Answer, tries int) {
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(50 * time.Millisecond) {
		url := f.urls[int(f.turn.Add(1))%len(f.urls)] + "/api/v1" + path
		answer, tries = testkit.Try(f.t, testkit.Request{Method: method, URL: url, Body: body, Headers: headers}), tries+1
		if answer.Status != 0 && answer.Status != 503 || time.Now().After(deadline) || f.t.Context().Err() != nil {
			return answer, tries
		}
		if answer.Status == 0 && !strings.Contains(answer.Body, "dial tcp") {
			f.cutOff.Add(1)
		}
	}
}

func (f *fleet) readMail(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case address := <-f.arrivals:
			if !readsLate(address) {
				f.confirm(address)
			}
			f.read.Add(1)
		}
	}
}

// readsLate picks the people who leave their mail until the audit. For the others
// a job that wrongly ran again would find the address confirmed, and send nothing.
func readsLate(address string) bool {
	var n int
	_, _ = fmt.Sscanf(address, "person%d@", &n) // the referrer stays 0
	return n%3 == 1
}

// confirm follows the link in each confirmation mail to an address.
func (f *fleet) confirm(address string) {
	for _, mail := range f.Mail.To(address) {
		if strings.Contains(mail.Link, "/confirm/") {
			answer, _ := f.insist("PUT", "/user-confirm-hashes/"+mail.Token(), J{"appUuid": f.ID})
			assert.True(f.t, answer.Status == 200 || f.t.Context().Err() != nil, "the link of %s does not work: %s", address, answer.Body)
		}
	}
}

// join signs one person up. Of every three, one is invited and one referred.
func (f *fleet) join() {
	n := f.people.Add(1)
	p := person{email: fmt.Sprintf("person%d@example.com", n), invited: n%3 == 0, referred: n%3 == 2}
	form, query := f.Form(p.email), "/users?language=en"
	if p.invited {
		invitation, _ := f.insist("POST", "/apps/"+f.ID+"/tenants/"+f.tenant+"/invitations", J{"email": p.email}, f.KeyHeaders(f.Keys.Write, "write")...)
		assert.Equal(f.t, 201, invitation.Status, invitation.Body)
		query += "&invitationTenantUuid=" + f.tenant
	}
	if p.referred {
		form["referrer"] = f.code
	}
	answer, tries := f.insist("POST", query, form, "Idempotency-Key", p.email)
	f.refusals.Add(int64(tries - 1))
	if assert.Equal(f.t, 201, answer.Status, answer.Body) {
		p.id = answer.Item("uuid")
		f.mu.Lock()
		defer f.mu.Unlock()
		f.accepted = append(f.accepted, p)
	}
}

// signUp requires n sign-ups to be accepted at the first try.
func (f *fleet) signUp(n int) {
	before := f.refusals.Load()
	for range n {
		f.join()
	}
	require.Equal(f.t, before, f.refusals.Load(), "sign-ups were refused")
}

// keepSigningUp runs clients until stop.
func (f *fleet) keepSigningUp(clients int, pause time.Duration) (stop func()) {
	ctx, cancel := context.WithCancel(f.t.Context())
	var running sync.WaitGroup
	for range clients {
		running.Go(func() {
			for ; ctx.Err() == nil; time.Sleep(pause) {
				f.join()
			}
		})
	}
	stop = func() {
		cancel()
		running.Wait()
	}
	f.t.Cleanup(stop)
	return stop
}

// awaitMore waits until n more people have set out.
func (f *fleet) awaitMore(n int64) {
	goal := f.people.Load() + n
	testkit.Await(f.t, "more sign-ups", func() bool { return f.people.Load() >= goal })
}

// quiet reports whether all work has ended, and no mail is left whose link could start more.
func (f *fleet) quiet() bool {
	read := f.read.Load()
	return f.Idle() && read == int64(f.Mail.Total())
}

// outage lets a fault last. Its length is the test's subject, so nothing can signal its end.
func outage(d time.Duration) { time.Sleep(d) }

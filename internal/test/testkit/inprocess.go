package testkit

import (
	"context"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/api"
	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/internal/serve"
	"github.com/gangway/gangway/store"
	"github.com/gangway/gangway/tasks"
	"github.com/gangway/gangway/worker"
)

// Start runs an API and a worker in this process, and returns an app on them.
func Start(t testing.TB, settings ...Env) *App {
	t.Helper()
	r := New(t, Options{Env: Env{}.With(settings...)})
	r.RunAPI()
	r.RunWorker()
	return r.NewApp()
}

// APIOptions returns what api.New needs.
func (r *Rig) APIOptions(settings ...Env) api.Options {
	env, db := r.connect(settings)
	catalog, _ := env.Words()
	options := api.Options{Store: db, Redis: r.Redis, Log: env.Logger(r.Log), Settings: env.API(), Catalog: catalog}
	require.NoError(r.T, env.Err())
	return options
}

// RunAPI runs an API in this process.
func (r *Rig) RunAPI(settings ...Env) (stop func()) {
	options := r.APIOptions(settings...)
	handler, err := api.New(options)
	require.NoError(r.T, err)
	listener, err := serve.Listen(r.T.Context(), options.Settings.Listener)
	require.NoError(r.T, err)
	options.Settings.Disposable.Start(r.T.Context(), options.Log)
	return r.run(serve.Server{Listener: listener, Handler: handler, TLS: options.Settings.TLS, Log: options.Log}.Run)
}

// RunWorker runs a worker in this process, for some queues or all.
func (r *Rig) RunWorker(queues ...string) (stop func()) {
	env, db := r.connect(nil)
	_, letters := env.Words()
	w, err := worker.New(worker.Options{
		Store: db, Redis: env.Redis(), Log: env.Logger(r.Log), Settings: env.Worker(), Mail: env.Mail(), Letters: letters, Queues: queues,
	})
	require.NoError(r.T, err)
	require.NoError(r.T, env.Err())
	return r.run(w.Run)
}

func (r *Rig) connect(settings []Env) (*config.Env, *store.Store) {
	env := r.Env.With(settings...)
	dispatcher := tasks.NewDispatcher(tasks.NewBroker(r.Redis), env.reader().Logger(r.Log))
	r.T.Cleanup(dispatcher.Close)
	return env.reader(), r.openStore(env, store.Options{Dispatch: dispatcher.Dispatch})
}

func (r *Rig) run(part func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(r.T.Context())
	ended := make(chan error)
	go func() { ended <- part(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		assert.NoError(r.T, <-ended)
	})
	r.T.Cleanup(stop)
	return stop
}

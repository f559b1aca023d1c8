package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/hashproc"
	"github.com/gangway/gangway/internal/testkit"
)

func TestAHashingProcessLoadsNoLargeTables(t *testing.T) {
	t.Parallel()
	result := testkit.Run(t, Env{"GODEBUG": "inittrace=1"}, hashproc.Argument)
	require.Zero(t, result.Code, result.Err)
	require.Contains(t, result.Err, "init runtime ")
	for _, heavy := range []string{"phonenumbers", "language/display", "init net/http "} {
		assert.NotContains(t, result.Err, heavy, "hashproc imports something that Go initialises late")
	}
}

func TestAHashingProcessHoldsNoSecretAndDiesWithItsAPI(t *testing.T) {
	t.Parallel()
	app := testkit.New(t, testkit.Options{}).NewApp()
	// The least that gets a process. Under the race detector the default can be slow enough to count as hanging.
	api := app.StartAPI(Env{"GANGWAY_ARGON2": "m=1024,t=1,p=1"})
	app.SignUp(mira)
	assert.Empty(t, api.Children())
	app.SignUp(noor)
	children := api.Children()
	require.Len(t, children, 1)

	environment, err := os.ReadFile(children[0] + "/environ")
	require.NoError(t, err)
	assert.Equal(t, "GOMAXPROCS=1\x00GOGC=off\x00", string(environment))

	api.Kill()
	testkit.Await(t, "the hashing process to end", func() bool {
		status, err := os.ReadFile(children[0] + "/status")
		return err != nil || strings.Contains(string(status), "zombie") // a container may have nobody to reap it
	})
}

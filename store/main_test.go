package store_test

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/account"
	"github.com/gangway/gangway/internal/test/testkit"
	"github.com/gangway/gangway/store"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func signUp(t require.TestingT, app *testkit.App, address string, referrer *string) store.User {
	email, err := account.ParseEmail(address)
	require.NoError(t, err)
	user, err := app.Store.Users.SignUp(app.T.Context(), store.SignUp{
		App: uuid.MustParse(app.ID), Email: email, Locale: "en", TenantName: "Own", Referrer: referrer, Consents: []store.Consent{},
	})
	require.NoError(t, err)
	return user
}

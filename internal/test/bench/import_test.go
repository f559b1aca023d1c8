package bench

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/test/testkit"
)

// A row's format gets the user's number, given name, family name, a random part of their address, and the rest of a bcrypt hash.
type fileShape struct{ name, start, row, end string }

var (
	plainTable    = fileShape{"users.csv", "id,email,first_name,last_name,verified,created_at,password_hash\n", "%[1]d,%[2]s.%[3]s%[4]x@example.com,%[2]s,%[3]s,t,2024-01-15 10:30:00,$2b$10$%[5]s\n", ""}
	auth0Profiles = fileShape{"profiles.json", "[{}", `,{"user_id":"auth0|%024[1]x","email":"%[2]s.%[3]s%[4]x@example.com","email_verified":true,"name":"%[2]s %[3]s","created_at":"2024-01-15T10:30:00.000Z"}`, "]"}
	auth0Hashes   = fileShape{"hashes.json", "", `{"_id":{"$oid":"%024[1]x"},"email":"%[2]s.%[3]s%[4]x@example.com","passwordHash":"$2b$10$%[5]s","connection":"db"}` + "\n", ""}
)

func (s fileShape) write(b *testing.B, users int) string {
	path := filepath.Join(b.TempDir(), s.name)
	file, err := os.Create(path)
	require.NoError(b, err)
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	letters := func(n int) []byte {
		word := make([]byte, n)
		for i := range word {
			word[i] = "aaeeiioubdfghklmnnprrsstt"[random.IntN(25)]
		}
		return word
	}
	fmt.Fprint(out, s.start)
	for n := range users {
		fmt.Fprintf(out, s.row, n, letters(5), letters(7), random.IntN(1<<16), letters(53))
	}
	fmt.Fprint(out, s.end)
	require.NoError(b, out.Flush())
	require.NoError(b, file.Close())
	return path
}

// runToEnd returns a command's users a second, and its peak memory.
func runToEnd(b *testing.B, app *testkit.App, users int, args ...string) (rate, peak float64) {
	cmd := testkit.Command(b, app.Env, append(args, "--app", app.ID)...)
	cmd.Stdout, cmd.Stderr = io.Discard, app.Output
	started, ended := time.Now(), make(chan error)
	require.NoError(b, cmd.Start())
	go func() { ended <- cmd.Wait() }()
	for {
		select {
		case err := <-ended:
			require.NoError(b, err)
			return float64(users) / time.Since(started).Seconds(), peak
		case <-time.After(100 * time.Millisecond):
			peak = max(peak, statusField(cmd.Process.Pid, "VmHWM"))
		}
	}
}

// BenchmarkImport imports into a new installation each time. A million is run once.
func BenchmarkImport(b *testing.B) {
	for _, files := range [][]fileShape{{plainTable}, {auth0Profiles, auth0Hashes}} {
		for _, users := range []int{100_000, 100_000, 100_000, 1_000_000} {
			b.Run(fmt.Sprint(files[0].name, users), func(b *testing.B) {
				app, args := install(b), []string{"users", "import"}
				for _, shape := range files {
					args = append(args, shape.write(b, users))
				}
				rate, peak := runToEnd(b, app, users, args...)
				assert.Equal(b, []string{fmt.Sprint(users)}, app.SQL("SELECT count(*) FROM users WHERE password_hash <> ''"))
				report(fmt.Sprintf("Import of %d from %s", users, files[0].name), "%.0f a second, peak %.0f MiB", rate, peak)
				if users == 1_000_000 && len(files) == 1 {
					rate, peak = runToEnd(b, app, users, "users", "export", "--hashes")
					report("Export of them", "%.0f a second, peak %.0f MiB", rate, peak)
				}
			})
		}
	}
}

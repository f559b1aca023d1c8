package testkit

import (
	"os"
	"path/filepath"

	"github.com/stretchr/testify/require"
)

// StartStandby copies a PostgreSQL server, and runs the copy as its streaming standby. It restarts the original for that.
func (s *Service) StartStandby() *Service {
	standby := &Service{Dir: filepath.Join(s.t.TempDir(), "standby"), t: s.t, start: s.start, settings: []string{"primary_conninfo=" + s.URL, "wal_retrieve_retry_interval=200"}}
	s.Stop()
	require.NoError(s.t, runIn(s.Dir, "cp", "-Rp", s.Dir, standby.Dir))
	s.Start()
	require.NoError(s.t, os.Remove(filepath.Join(standby.Dir, "port")))
	standby.startAsStandby()
	s.t.Cleanup(func() { standby.Stop() })
	return standby
}

// Demote restarts a PostgreSQL server as a read-only standby.
func (s *Service) Demote() {
	s.Stop()
	s.startAsStandby()
}

func (s *Service) startAsStandby() {
	require.NoError(s.t, os.WriteFile(filepath.Join(s.Dir, "data", "standby.signal"), nil, 0o644))
	s.Start()
}

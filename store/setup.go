package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// SetupFault is something about the database that can make requests fail, or break the promise of a 201.
type SetupFault struct{ Detail, Remedy string }

func (f SetupFault) asError() error {
	if f.Detail == "" {
		return nil
	}
	return fmt.Errorf("%s. %s", f.Detail, f.Remedy)
}

// setup is how the database and our sessions in it are configured.
type setup struct {
	ServerEncoding, ClientEncoding string
	Isolation, SynchronousCommit   string
	Schema                         string   // where a new table would go
	Installations                  []string // schemas
	Forbidden                      []string // our tables on which the role lacks a right
}

func readSetup(ctx context.Context, q querier) (setup, error) {
	return one[setup](ctx, q, `
		SELECT current_setting('server_encoding'), current_setting('client_encoding'),
			current_setting('default_transaction_isolation'), current_setting('synchronous_commit'),
			coalesce(current_schema()::text, ''), ARRAY(`+installations+`),
			ARRAY(SELECT DISTINCT name FROM unnest($1::text[]) name, unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) privilege
				WHERE NOT has_table_privilege(to_regclass(name), privilege) ORDER BY name)`, tableNames())
}

// SetupFaults checks the database of an installation. None of its findings keeps an existing one from running.
func (s *Store) SetupFaults(ctx context.Context) ([]SetupFault, error) {
	found, err := readSetup(ctx, s.db.pool)
	if err != nil {
		return nil, err
	}
	faults := []SetupFault{found.encodingFault(), found.searchPathFault()}
	if len(found.Installations) > 1 {
		faults = append(faults, SetupFault{
			"each of the schemas " + strings.Join(found.Installations, ", ") + " holds an installation, and the first is in use",
			"If that is the wrong one, add search_path=NAME to GANGWAY_DATABASE_URL."})
	}
	if len(found.Forbidden) > 0 {
		faults = append(faults, SetupFault{
			"the role lacks rights on the tables " + strings.Join(found.Forbidden, ", "), "Grant it SELECT, INSERT, UPDATE and DELETE on them."})
	}
	if found.Isolation != "read committed" {
		faults = append(faults, SetupFault{
			"the isolation level is " + found.Isolation + ", so concurrent requests can fail",
			"Run ALTER ROLE … SET default_transaction_isolation = 'read committed'."})
	}
	if found.SynchronousCommit == "off" {
		faults = append(faults, SetupFault{
			"synchronous_commit is off, so a crash can lose sign-ups that got a 201", "Run ALTER ROLE … SET synchronous_commit = on."})
	}
	return slices.DeleteFunc(faults, func(f SetupFault) bool { return f.Detail == "" }), nil
}

func (s setup) encodingFault() SetupFault {
	const harm = ", not UTF8, so some text beyond ASCII is refused or stored wrongly"
	switch {
	case s.ServerEncoding != "UTF8":
		return SetupFault{"the database's encoding is " + s.ServerEncoding + harm, "Use a database made by CREATE DATABASE … ENCODING 'UTF8' TEMPLATE template0."}
	case s.ClientEncoding != "UTF8":
		return SetupFault{"client_encoding is " + s.ClientEncoding + harm, "Before anything is stored, add client_encoding=UTF8 to GANGWAY_DATABASE_URL."}
	}
	return SetupFault{}
}

// searchPathFault can only occur behind a pooler, where we cannot set the search path ourselves.
func (s setup) searchPathFault() SetupFault {
	if len(s.Installations) == 0 || s.Installations[0] == s.Schema {
		return SetupFault{}
	}
	return SetupFault{
		fmt.Sprintf("Gangway's tables are in the schema %s, but %s comes before it in the search path", s.Installations[0], s.Schema),
		"Run ALTER ROLE … SET search_path = " + s.Installations[0] + ", and let the pooler connect again."}
}

package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestComposeHandsOnEverySetting(t *testing.T) {
	var compose struct {
		Services map[string]struct {
			EnvFile     []struct{ Path string } `yaml:"env_file"`
			Environment map[string]string
		}
	}
	require.NoError(t, yaml.Unmarshal([]byte(testkit.Read(t, "deploy/compose/compose.yaml")), &compose))
	for _, name := range []string{"migrate", "api", "worker", "monitor"} {
		service := compose.Services[name]
		assert.Equal(t, []struct{ Path string }{{".env"}}, service.EnvFile, name)
		require.NotEmpty(t, service.Environment)
		for setting, value := range service.Environment { // these overrule the file
			withheld := name == "monitor" && value == ""
			assert.True(t, withheld || strings.HasPrefix(value, "${"+setting), "%s ignores %s in .env", name, setting)
		}
	}
}

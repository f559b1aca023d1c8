package handlers

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/tasks"
)

func TestEveryKindOfJobHasAHandler(t *testing.T) {
	assert.Equal(t, tasks.Kinds(), slices.Sorted(maps.Keys(ByKind(Tools{}))))
}

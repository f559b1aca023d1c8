package faults

import (
	"encoding/base64"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gangway/gangway/internal/test/testkit"
)

func TestABounceThatWasAcknowledgedSurvivesAKilledAPI(t *testing.T) {
	const people = 20
	f := prepare(t, testkit.Options{Env: Env{"GANGWAY_MAIL_EVENTS_SECRET": "letmein"}})
	f.addAPIs(1)
	f.addWorkers(1)
	f.signUp(people)
	f.kept()
	var batch []J
	for n := range people {
		batch = append(batch, J{"event": "bounce", "email": fmt.Sprintf("person%d@example.com", n+1), "sg_event_id": n})
	}
	post := func(events []J) string {
		answer, _ := f.insist("POST", "/mail-events/sendgrid", events, "Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte("any:letmein")))
		return answer.Is(200).Item("[stored,ignored]")
	}

	assert.Equal(t, "[12,0]", post(batch[:12]))
	f.apis[0].Kill()
	assert.NoError(t, f.Redis.FlushAll(t.Context()).Err())
	f.apis[0].Start()
	assert.Equal(t, "[8,12]", post(batch), "a provider sends a whole batch again")

	assert.EqualValues(t, people, f.Get("/suppressions").Get("totalItems").Int())
	assert.EqualValues(t, people, f.Get("/events?type=mail.bounced").Get("totalItems").Int())
}

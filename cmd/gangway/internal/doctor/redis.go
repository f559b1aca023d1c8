package doctor

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/tasks"
)

func (e *examination) redis(ctx context.Context, env *config.Env) {
	const reach = "Start Redis, or correct the host and login in GANGWAY_REDIS_URL. Jobs wait in PostgreSQL meanwhile."
	target := env.Redis()
	if env.Err() != nil {
		return
	}
	client := target.Client()
	defer client.Close()
	err := client.Ping(ctx).Err()
	if _, untrusted := errors.AsType[x509.UnknownAuthorityError](err); untrusted {
		e.passes("redis", err, "Name the authority of its certificate in GANGWAY_REDIS_CA_FILE.")
		return
	}
	if !e.passes("redis", err, reach) || !e.redisRights(ctx, client) {
		return
	}
	info := client.InfoMap(ctx) // hosted Redis often forbids CONFIG
	e.redisSetUp(info.Item("Server", "redis_version"), info.Item("Memory", "maxmemory_policy"))

	broker := tasks.NewBroker(client)
	if !e.passes("redis", broker.Announce(ctx), "Point GANGWAY_REDIS_URL at the primary, and check that it has memory left.") {
		return
	}
	workers, err := broker.Workers()
	if !e.passes("workers", err, reach) {
		return
	}
	var served, unserved []string
	for _, queue := range tasks.Queues() {
		if workers[queue] == 0 {
			unserved = append(unserved, queue)
		} else {
			served = append(served, fmt.Sprintf("%d for %s", workers[queue], queue))
		}
		if paused, _ := broker.Paused(ctx, queue); paused {
			e.note("queues", Warning, queue+" is paused", "Resume it in the web UI of `gangway monitor`.")
		}
	}
	if unserved != nil {
		e.note("workers", Failed, "none for "+strings.Join(unserved, ", "), "Start `gangway worker` with the same GANGWAY_REDIS_URL.")
	} else {
		e.ok("workers", "%s", strings.Join(served, ", "))
	}
}

func (e *examination) redisSetUp(version, eviction string) {
	var major, minor int
	switch _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); {
	case err != nil || eviction == "":
		e.note("redis", Warning, "it does not tell its version and eviction policy", "Make sure that it is 6.2 or later, with maxmemory-policy noeviction.")
	case major < 6 || major == 6 && minor < 2:
		e.note("redis", Failed, "version "+version+" is too old", "Upgrade to Redis 6.2 or later.")
	case eviction != "noeviction":
		e.note("redis", Failed, "maxmemory-policy is "+eviction+", which can drop parts of a queue", "Set maxmemory-policy to noeviction.")
	default:
		e.ok("redis", "version %s, noeviction", version)
	}
}

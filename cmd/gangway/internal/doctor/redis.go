package doctor

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/redis/go-redis/v9"

	"github.com/gangway/gangway/internal/config"
	"github.com/gangway/gangway/tasks"
)

func (e *examination) redis(ctx context.Context, env *config.Env) {
	const reach = "Start Redis, or correct the host and login in GANGWAY_REDIS_URL. Jobs wait in PostgreSQL meanwhile."
	target := env.Redis()
	if env.Err() != nil {
		return
	}
	client := target.Connect()
	defer client.Close()
	err := client.Ping(ctx).Err()
	if _, untrusted := errors.AsType[x509.UnknownAuthorityError](err); untrusted {
		e.passes("redis", err, "Name the authority of its certificate in GANGWAY_REDIS_CA_FILE.")
		return
	}
	if !e.passes("redis", err, reach) || !e.redisServers(ctx, client) || !e.redisRights(ctx, client) {
		return
	}

	broker := tasks.NewUniversalBroker(client)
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

// redisServers checks the one server, or each primary of a cluster. It reads INFO, because hosted Redis often forbids CONFIG.
func (e *examination) redisServers(ctx context.Context, client redis.UniversalClient) bool {
	cluster, isCluster := client.(*redis.ClusterClient)
	if !isCluster {
		info := infoOf(ctx, client)
		if info.Item("Cluster", "cluster_enabled") == "1" {
			e.note("redis", Failed, "this is a node of a cluster", "Add cluster=true to the query of GANGWAY_REDIS_URL.")
			return false
		}
		e.redisSetUp("", info)
		return true
	}
	var mu sync.Mutex
	primaries := make(map[string]*redis.InfoCmd)
	err := cluster.ForEachMaster(ctx, func(ctx context.Context, primary *redis.Client) error {
		info := infoOf(ctx, primary)
		mu.Lock()
		defer mu.Unlock()
		primaries[primary.Options().Addr] = info
		return primary.Ping(ctx).Err()
	})
	if !e.passes("redis", err, "Start that primary, or let its replica take over. Its queues wait in PostgreSQL meanwhile.") {
		return false
	}
	for _, address := range slices.Sorted(maps.Keys(primaries)) {
		e.redisSetUp("primary "+address+": ", primaries[address])
	}
	return true
}

func infoOf(ctx context.Context, client redis.UniversalClient) *redis.InfoCmd {
	info := redis.NewInfoCmd(ctx, "info")
	_ = client.Process(ctx, info) // redisSetUp warns of an empty answer
	return info
}

func (e *examination) redisSetUp(server string, info *redis.InfoCmd) {
	version, eviction := info.Item("Server", "redis_version"), info.Item("Memory", "maxmemory_policy")
	var major, minor int
	switch _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); {
	case err != nil || eviction == "":
		e.note("redis", Warning, server+"it does not tell its version and eviction policy", "Make sure that it is 6.2 or later, with maxmemory-policy noeviction.")
	case major < 6 || major == 6 && minor < 2:
		e.note("redis", Failed, server+"version "+version+" is too old", "Upgrade to Redis 6.2 or later.")
	case eviction != "noeviction":
		e.note("redis", Failed, server+"maxmemory-policy is "+eviction+", which can drop parts of a queue", "Set maxmemory-policy to noeviction.")
	default:
		e.ok("redis", "%sversion %s, noeviction", server, version)
	}
}

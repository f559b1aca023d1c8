package testkit

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/gangway/gangway/internal/dev/devstack"
)

// Cluster is a Redis Cluster of three primaries, each with a replica.
type Cluster struct {
	URL   string
	Nodes []*Service

	t testing.TB
}

const clusterPassword = "letmein"

// StartCluster runs one on loopback until the test ends.
func StartCluster(t testing.TB) *Cluster {
	c := &Cluster{t: t}
	var addresses []string
	for range 6 {
		node := StartRedis(t, "cluster-enabled yes", fmt.Sprint("cluster-port ", devstack.FreePort()), "cluster-node-timeout 3000",
			"cluster-replica-validity-factor 0", "repl-diskless-sync-delay 0", "requirepass "+clusterPassword, "masterauth "+clusterPassword)
		c.Nodes, addresses = append(c.Nodes, node), append(addresses, devstack.Loopback(node.Port))
	}
	args := slices.Concat([]string{"-a", clusterPassword, "--cluster", "create"}, addresses, []string{"--cluster-replicas", "1", "--cluster-yes"})
	require.NoError(t, runIn(t.TempDir(), "redis-cli", args...))
	for _, node := range c.Nodes {
		client := c.Node(node)
		Await(t, "the cluster", func() bool {
			replication := client.Info(t.Context(), "replication").Val()
			isPaired := strings.Contains(replication, "state=online") || strings.Contains(replication, "master_link_status:up")
			return isPaired && strings.Contains(client.ClusterInfo(t.Context()).Val(), "cluster_state:ok") &&
				strings.Count(client.ClusterNodes(t.Context()).Val(), "slave") == 3
		})
	}
	c.URL = "redis://:" + clusterPassword + "@" + addresses[0] + "?cluster=true&addr=" + strings.Join(addresses[1:], "&addr=")
	return c
}

// Node returns a client of one node.
func (c *Cluster) Node(node *Service) *redis.Client {
	client := redis.NewClient(&redis.Options{Addr: devstack.Loopback(node.Port), Password: clusterPassword})
	c.t.Cleanup(func() { _ = client.Close() })
	return client
}

// PrimaryOf returns the node that has a key.
func (c *Cluster) PrimaryOf(key string) *Service {
	found := slices.IndexFunc(c.Nodes, func(node *Service) bool { return c.Node(node).Exists(c.t.Context(), key).Err() == nil })
	require.NotEqual(c.t, -1, found)
	return c.Nodes[found]
}

package web

import (
	"net/netip"
	"strings"

	"github.com/gin-gonic/gin"
)

const headerForwardedFor = "X-Forwarded-For"

// clientAddress returns the nearest hop that is not a trusted proxy. Clients without an address share the zero value.
func clientAddress(g *gin.Context) netip.Addr {
	// Gin walks the hops, but gives up at one that is not a bare address, and then takes the proxy for the client.
	if lines := g.Request.Header.Values(headerForwardedFor); lines != nil {
		g.Request.Header.Set(headerForwardedFor, bareHops(lines))
	}
	client, _ := netip.ParseAddr(g.ClientIP())
	return client
}

// bareHops removes the ports, brackets, quotes, zones and empty entries that some proxies write.
func bareHops(lines []string) string {
	var hops []string
	for hop := range strings.SplitSeq(strings.Join(lines, ","), ",") {
		if hop = bareAddress(hop); hop != "" {
			hops = append(hops, hop)
		}
	}
	return strings.Join(hops, ",")
}

func bareAddress(hop string) string {
	hop = strings.TrimLeft(strings.Trim(hop, " \t\""), "[")
	if end := strings.IndexAny(hop, "]%"); end >= 0 {
		return hop[:end]
	}
	// Without brackets, the last part is a port only if it cannot belong to the address.
	if _, err := netip.ParseAddr(hop); err != nil && strings.Contains(hop, ":") {
		return hop[:strings.LastIndex(hop, ":")]
	}
	return hop
}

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
		hop = strings.Trim(hop, " \t\"")
		if withPort, err := netip.ParseAddrPort(hop); err == nil {
			hop = withPort.Addr().String()
		}
		hop, _, _ = strings.Cut(strings.Trim(hop, "[]"), "%")
		if hop != "" {
			hops = append(hops, hop)
		}
	}
	return strings.Join(hops, ",")
}

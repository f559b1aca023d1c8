package account

import "net/netip"

// Network names a client for the rate limits. An IPv6 subscriber can use a whole /64, so that counts as one client.
func Network(client netip.Addr) string {
	ip := client.Unmap()
	if ip.Is6() {
		return netip.PrefixFrom(ip, 64).Masked().String()
	}
	return ip.String()
}

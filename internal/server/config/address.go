package config

import (
	"net"
	"net/url"
	"strconv"
	"strings"

	"github.com/specbot-dev/specbot/internal/server/registration"
)

// GitURL is where the configured GitHub serves git, such as https://github.com. It has no slash at the end.
func (c Config) GitURL() string { return registration.WebURL(c.GitHubAPIURL) }

// ParsePublicURL reads the bot's address, which people also give as its webhook's.
func ParsePublicURL(typed string) (address *url.URL, ok bool) {
	return parseWebURL(strings.TrimSuffix(strings.TrimRight(strings.TrimSpace(typed), "/"), "/webhook"))
}

func parseWebURL(address string) (u *url.URL, ok bool) {
	u, err := url.Parse(address)
	return u, err == nil && (u.Scheme == "https" || u.Scheme == "http") && u.Hostname() != "" &&
		u.User == nil && !strings.ContainsAny(address, "?#")
}

func isWebURL(address string) bool {
	_, ok := parseWebURL(address)
	return ok
}

func isAddress(address string) bool {
	_, port, err := net.SplitHostPort(address)
	_, portErr := strconv.ParseUint(port, 10, 16)
	return err == nil && portErr == nil
}

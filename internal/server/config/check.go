package config

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/caarlos0/env/v11"
)

const (
	minLease   = 100 * time.Millisecond
	maxWorkers = 10000
)

var ownerName = regexp.MustCompile(`^[\w.-]+$`)

func (c *Config) check(found *problems) {
	const notValid, outOfRange, missing = "is not valid", "is out of range", "is not set"
	anyCredential := c.AppID != 0 || c.WebhookSecret != "" || c.PrivateKey != "" || c.PrivateKeyFile != ""
	anyModel := c.Model != "" || c.ModelURL != "" || c.ModelAPIKey != ""
	for _, rule := range []struct {
		field   string
		broken  bool
		problem string
	}{
		{"Listen", !isAddress(c.Listen), notValid},
		{"MetricsListen", c.MetricsListen != "" && !isAddress(c.MetricsListen), notValid},
		{"PublicURL", c.PublicURL != "" && !isWebURL(c.PublicURL), notValid},
		{"GitHubAPIURL", !isWebURL(c.GitHubAPIURL), notValid},
		{"AppID", c.AppID < 0, outOfRange},
		{"AppID", anyCredential && c.AppID == 0, missing},
		{"WebhookSecret", anyCredential && c.WebhookSecret == "", missing},
		{"PrivateKey", anyCredential && c.PrivateKey == "" && c.PrivateKeyFile == "", missing + ", nor is SPECBOT_PRIVATE_KEY_FILE"},
		{"AllowedOwners", slices.ContainsFunc(c.AllowedOwners, func(name string) bool { return !ownerName.MatchString(name) }), notValid},
		{"DataDir", c.DataDir == "" && c.RedisURL == "", missing + ", and there is no home folder"},
		{"Lease", c.Lease < minLease, outOfRange},
		{"Workers", c.Workers < 1 || c.Workers > maxWorkers, outOfRange},
		{"BacklogLimit", c.BacklogLimit < 1, outOfRange},
		{"Drain", c.Drain < 0, outOfRange},
		{"CacheSize", c.CacheSize < 0, outOfRange},
		{"WritesPerMinute", c.WritesPerMinute < 0, outOfRange},
		{"WritesPerHour", c.WritesPerHour < 0, outOfRange},
		{"ModelProvider", anyModel && c.ModelProvider == "", missing + ", though another model setting is"},
		{"TokensPerCommand", c.TokensPerCommand < 0, outOfRange},
		{"TokensPerDay", c.TokensPerDay < 0, outOfRange},
	} {
		if rule.broken {
			found.add(rule.field, rule.problem)
		}
	}
}

// problems collects the first thing wrong with each field. Values are never
// quoted, because a secret may have been put in the wrong variable.
type problems struct {
	fields []string
	errs   []error
}

func (p *problems) add(field, problem string) {
	s := setting(field)
	p.addMessage(field, fmt.Sprintf("%s %s; set it to %s", s.Name, problem, s.want))
}

func (p *problems) addMessage(field, message string) {
	if !slices.Contains(p.fields, field) {
		p.fields = append(p.fields, field)
		p.errs = append(p.errs, errors.New(message))
	}
}

func (p *problems) addUnreadable(err error) {
	all := env.AggregateError{Errors: []error{err}}
	errors.As(err, &all)
	for _, err := range all.Errors {
		if bad, ok := errors.AsType[env.ParseError](err); ok {
			p.add(bad.Name, "is not valid")
		} else {
			p.errs = append(p.errs, err)
		}
	}
}

func (p *problems) err() error { return errors.Join(p.errs...) }

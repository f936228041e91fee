package setup

import (
	"cmp"
	"errors"
	"regexp"
	"strings"

	"github.com/specbot-dev/specbot/internal/server/config"
	"github.com/specbot-dev/specbot/internal/server/registration"
)

const maxAppName = 34

var organisationName = regexp.MustCompile(`^[A-Za-z0-9][\w-]{0,99}$`)

// Choices are what the operator typed.
type Choices struct {
	// PublicURL is used only if the settings have none.
	PublicURL string
	// Organisation is empty for the operator's own account.
	Organisation string
	Teams        bool
	// Origin is the address at which the browser reached the bot, if known.
	Origin string
}

// Form is what the browser posts to GitHub.
type Form struct {
	registration.Manifest
	Action       string
	Organisation string
}

// Form checks the choices and returns their form. Its errors are for the operator to read.
func (f *Flow) Form(choices Choices) (Form, error) {
	public, back := f.PublicURL(), f.PublicURL()
	if public == "" {
		typed, ok := config.ParsePublicURL(choices.PublicURL)
		if !ok {
			return Form{}, errors.New("the public address is not valid; type one such as https://specbot.example.com")
		}
		public, back = typed.String(), typed.String()
		// A typed address may be mistaken, or a tunnel not yet open. The browser's own is known to work.
		if origin, ok := config.ParsePublicURL(choices.Origin); ok && origin.Host != typed.Host {
			back = origin.String()
		}
	}
	organisation := strings.TrimPrefix(strings.TrimSpace(choices.Organisation), "@")
	if organisation != "" && !organisationName.MatchString(organisation) {
		return Form{}, errors.New("the organisation's name is not valid; type it as it appears in its address on GitHub, such as acme-labs")
	}
	// No two Apps on a GitHub may share a name.
	name := "specbot-" + cmp.Or(organisation, f.state()[:6])
	return Form{
		Manifest: registration.Manifest{
			Name: name[:min(len(name), maxAppName)], PublicURL: public, ReturnURL: back + "/setup/callback",
			Teams: choices.Teams && organisation != "",
		},
		Action:       registration.FormURL(f.config.GitHubAPIURL, organisation, f.state()),
		Organisation: organisation,
	}, nil
}

package workflow

import (
	"maps"
	"strings"
	"testing"
)

func TestParseArguments(t *testing.T) {
	flags := []flag{nameFlag, baseFlag, {name: "force"}}
	for _, test := range []struct {
		typed, text string
		flags       map[string]string
	}{
		{"", "", nil},
		{"--name loan-renewal", "", map[string]string{"name": "loan-renewal"}},
		{"Renew --NAME=loans --base release/1.2 quickly", "Renew quickly", map[string]string{"name": "loans", "base": "release/1.2"}},
		{"—name “loan renewal” now", "now", map[string]string{"name": "loan renewal"}},
		{"--name ‘a b’ --force", "", map[string]string{"name": "a b", "force": ""}},
		{"Don't drop the --verbose option", "Don't drop the --verbose option", nil},
		{"Add `tool --name x` to the CLI", "Add `tool --name x` to the CLI", nil},
		{"first\n--name below", "first\n--name below", nil},
	} {
		got, err := parseArguments(test.typed, flags)
		if err != nil || got.text != test.text || !maps.Equal(got.flags, test.flags) {
			t.Errorf("%q gave %+v, %v", test.typed, got, err)
		}
	}
}

func TestAFlagWithoutItsValueIsRefused(t *testing.T) {
	for _, typed := range []string{"--name", "--name --base main", "--name\nloans"} {
		_, err := parseArguments(typed, []flag{nameFlag, baseFlag})
		if why, ok := asRefusal(err); !ok || !strings.Contains(string(why), "`--name loan-renewal`") {
			t.Errorf("%q gave %v", typed, err)
		}
	}
}

package slash

import (
	"errors"
	"maps"
	"testing"
)

var nameFlag, baseFlag = Flag{Name: "name", Example: "loan-renewal"}, Flag{Name: "base", Example: "develop"}

func TestParse(t *testing.T) {
	flags := []Flag{nameFlag, baseFlag, {Name: "force"}}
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
		got, err := Args{}.Parse(test.typed, flags)
		if err != nil || got.Text != test.text || !maps.Equal(got.flags, test.flags) {
			t.Errorf("%q gave %+v, %v", test.typed, got, err)
		}
	}
}

func TestAFlagWithoutItsValueIsRefused(t *testing.T) {
	for _, typed := range []string{"--name", "--name --base main", "--name\nloans"} {
		_, err := Args{}.Parse(typed, []Flag{nameFlag, baseFlag})
		if missing, ok := errors.AsType[*MissingValueError](err); !ok || missing.Flag != nameFlag {
			t.Errorf("%q gave %v", typed, err)
		}
	}
}

package approval

import (
	"testing"
	"testing/fstest"
)

type files = map[string]string

func fingerprint(t *testing.T, scope Scope, content files) string {
	t.Helper()
	fsys := fstest.MapFS{}
	for name, text := range content {
		fsys["f/"+name] = &fstest.MapFile{Data: []byte(text)}
	}
	got, err := scope.Fingerprint(fsys, "f")
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func TestFingerprint(t *testing.T) {
	const text = "# Loans\n- [ ] Renew twice\n"
	for name, test := range map[string]struct {
		scope         Scope
		before, after files
		same          bool
	}{
		"ticks":                 {Spec, files{"spec.md": text}, files{"spec.md": "# Loans\n- [X] Renew twice\n"}, true},
		"line ends and a BOM":   {Spec, files{"spec.md": text}, files{"spec.md": "\ufeff# Loans\r\n- [ ] Renew twice"}, true},
		"other files":           {Spec, files{"spec.md": text}, files{"spec.md": text, "plan.md": "a", "tasks.md": "b", "checklists/requirements.md": "c"}, true},
		"a word":                {Spec, files{"spec.md": text}, files{"spec.md": "# Loans\n- [ ] Renew once\n"}, false},
		"a hidden comment":      {Spec, files{"spec.md": text}, files{"spec.md": text + "<!-- and for ever -->"}, false},
		"brackets in the prose": {Spec, files{"spec.md": "Press [x]"}, files{"spec.md": "Press [ ]"}, false},
		"the plan, if covered":  {SpecAndPlan, files{"spec.md": text}, files{"spec.md": text, "plan.md": "a"}, false},
		"Kiro":                  {Spec, files{"requirements.md": "a"}, files{"requirements.md": "b"}, false},
		"an OpenSpec delta":     {Spec, files{"proposal.md": "a", "specs/x/spec.md": "b"}, files{"proposal.md": "a", "specs/x/spec.md": "c"}, false},
		"a delta's capability":  {Spec, files{"specs/x/spec.md": "b"}, files{"specs/y/spec.md": "b"}, false},
	} {
		if same := fingerprint(t, test.scope, test.before) == fingerprint(t, test.scope, test.after); same != test.same {
			t.Errorf("%s: same is %v", name, same)
		}
	}
}

func TestNoSpecHasNoFingerprint(t *testing.T) {
	if got := fingerprint(t, Spec, files{"tasks.md": "a"}) + fingerprint(t, Spec, nil); got != "" {
		t.Errorf("got %q", got)
	}
}

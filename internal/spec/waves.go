package spec

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

// readWaves orders tasks by the dependency graph that Kiro writes in a code block:
//
//	{"waves": [{"id": 0, "tasks": ["1.1"]}, {"id": 1, "tasks": ["1.2", "2.1"]}]}
//
// A task waits for the wave before its own, and so for all earlier ones.
func (l *linker) readWaves() {
	for _, c := range l.doc.code {
		if !strings.Contains(c.text, `"waves"`) {
			continue
		}
		waves, err := l.parseWaves(c.text)
		if err != nil && strings.Contains(c.text, `"tasks"`) {
			l.Unread = append(l.Unread, Problem{l.doc.at(c.line), "This dependency graph is not valid JSON, so it does not order the tasks",
				`Write it as {"waves": [{"id": 0, "tasks": ["1.1"]}]}.`})
		}
		if len(waves) > 0 {
			l.orderByWaves(waves)
			return
		}
	}
}

// parseWaves returns the positions of each wave's tasks. It leaves out what is no task.
func (l *linker) parseWaves(text string) ([][]int, error) {
	var graph struct {
		Waves []struct{ Tasks []json.RawMessage } // strings or numbers
	}
	if err := json.NewDecoder(strings.NewReader(text)).Decode(&graph); err != nil {
		return nil, err
	}
	var waves [][]int
	placed := map[int]bool{}
	for _, listed := range graph.Waves {
		var wave []int
		for _, id := range listed.Tasks {
			name, _, _ := strings.Cut(strings.Trim(string(id), `"`), " ")
			if n, ok := l.tasks.find(name); ok && !placed[n] && !l.entries[n].Retired {
				wave, placed[n] = append(wave, n), true
			}
		}
		if len(wave) > 0 {
			waves = append(waves, wave)
		}
	}
	return waves, nil
}

func (l *linker) orderByWaves(waves [][]int) {
	waveOf := map[int]int{}
	var gate []int // what the next wave waits for
	for w, wave := range waves {
		for _, n := range wave {
			waveOf[n] = w
			l.waitFor(n, gate)
		}
		gate = l.gateAfter(wave, gate)
	}
	// Kiro leaves its checkpoints out of the graph. Each waits for the last wave above it.
	isParent := map[string]bool{}
	for n := range l.entries {
		isParent[l.entries[n].Parent] = true
	}
	var above []int
	for n := range l.entries {
		w, inGraph := waveOf[n]
		switch e := &l.entries[n]; {
		case !inGraph && e.Parent == "" && !isParent[e.ID]:
			l.waitFor(n, above)
		case !inGraph || e.Optional:
		case len(above) == 0 || w > waveOf[above[0]]:
			above = []int{n}
		case w == waveOf[above[0]]:
			above = append(above, n)
		}
	}
}

// gateAfter returns what the wave after this one waits for. Nothing waits for an optional
// task, which may never be done. A wave with no open task would let the next one overtake
// the open tasks before it, so those stay in the gate.
func (l *linker) gateAfter(wave, previous []int) []int {
	isDone := func(n int) bool { return l.entries[n].Done }
	gate := slices.DeleteFunc(slices.Clone(wave), func(n int) bool { return l.entries[n].Optional })
	switch {
	case len(gate) == 0:
		return previous
	case slices.ContainsFunc(gate, func(n int) bool { return !isDone(n) }):
		return gate
	}
	return append(slices.DeleteFunc(slices.Clone(previous), isDone), gate...)
}

// waitFor makes task n depend on others, unless one is its own step or parent, or says that
// it depends on n.
func (l *linker) waitFor(n int, others []int) {
	l.budget -= len(others) * (1 + len(others)/64)
	if l.budget < 0 {
		return
	}
	e := &l.entries[n]
	for _, i := range others {
		other := &l.entries[i]
		if _, reversed := l.waits[[2]string{other.ID, e.ID}]; !reversed && other.Parent != e.ID && e.Parent != other.ID {
			e.DependsOn = strs.AppendNew(e.DependsOn, other.ID)
		}
	}
}

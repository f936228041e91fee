package markdown

import (
	"fmt"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
)

// Limits on the lists and quotes of one text, past which parsing is slow.
const (
	maxNesting    = 32
	maxContainers = 50_000
)

// Excess says which limit a text passed first, and where.
type Excess struct {
	Cause string
	Line  int
}

// containers is what the limited parsers have seen of one text.
type containers struct {
	opened int
	excess *Excess
}

var containersKey = parser.NewContextKey()

// Limited wraps the parser of lists or of quotes, so that it opens none past the limits.
// Their markers are then read as text.
func Limited(p parser.BlockParser) parser.BlockParser { return limitedParser{p} }

// ExcessIn returns the first limit that the text parsed with pc passed, or nil.
func ExcessIn(pc parser.Context) *Excess { return containersIn(pc).excess }

func containersIn(pc parser.Context) *containers {
	seen, ok := pc.Get(containersKey).(*containers)
	if !ok {
		seen = &containers{}
		pc.Set(containersKey, seen)
	}
	return seen
}

type limitedParser struct{ parser.BlockParser }

func (p limitedParser) Open(parent ast.Node, r text.Reader, pc parser.Context) (ast.Node, parser.State) {
	seen, depth := containersIn(pc), 0
	for n := parent; n != nil; n = n.Parent() {
		if n.Kind() != ast.KindList {
			depth++
		}
	}
	if depth <= maxNesting && seen.opened <= maxContainers {
		node, state := p.BlockParser.Open(parent, r, pc)
		if node != nil {
			seen.opened++
		}
		return node, state
	}
	if seen.excess == nil {
		line, _ := r.Position()
		seen.excess = &Excess{fmt.Sprintf("lists or quotes are nested past the limit of %d levels", maxNesting), line + 1}
		if depth <= maxNesting {
			seen.excess.Cause = fmt.Sprintf("it is over the limit of %d lists and quotes", maxContainers)
		}
	}
	return nil, parser.NoChildren
}

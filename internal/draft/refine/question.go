package refine

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/specbot-dev/specbot/internal/draft/prose"
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/lists"
	"github.com/specbot-dev/specbot/internal/text/markdown"
)

const (
	maxQuestions      = 5
	maxQuestionLength = 400
)

// Question is something asked about a spec. Its texts are plain. It is kept on
// GitHub as JSON, so fields may be added but not changed.
type Question struct {
	// Key tells the question from every other, wherever its line has moved to.
	Key  string `json:"-"`
	Text string `json:"text,omitempty"`
	// Marked is set if it stands in the spec as an open marker.
	Marked bool `json:"marked,omitempty"`
	// Owner is the id of the requirement or criterion that it is about.
	Owner string `json:"owner,omitempty"`
	// Section is where the answer belongs, for a question about a gap.
	Section string `json:"section,omitempty"`

	Category    string   `json:"category,omitempty"`
	Options     []string `json:"options,omitempty"`
	Recommended string   `json:"recommended,omitempty"`
	Why         string   `json:"why,omitempty"`
}

// Digest returns a short hash of parts.
func Digest(parts ...string) string {
	digest := sha256.Sum256([]byte(strings.Join(parts, "\n")))
	return fmt.Sprintf("%x", digest[:4])
}

// NewQuestion returns a question that has no marker in the spec.
func NewQuestion(f *spec.Feature, text string) Question {
	return Question{Key: Digest(f.Dir, text), Text: markdown.ClipWords(text, maxQuestionLength)}
}

// FromMarker returns the question that an open marker asks. Its key is made from its words
// and from the requirement or section that holds it.
func FromMarker(f *spec.Feature, marker spec.Question) Question {
	owner, _ := definitionAt(f, marker.File, marker.Line)
	place := owner.ID
	if place == "" {
		place = sectionAt(f.Document(marker.File), marker.Line).Title
	}
	return Question{
		Key:  wordsKey(marker) + Digest(f.Dir, place),
		Text: markdown.ClipWords(prose.Plain(marker.Text), maxQuestionLength), Marked: true, Owner: owner.ID,
	}
}

// Marker finds the question's marker, if it is still in the spec as it was asked.
func (q Question) Marker(f *spec.Feature) (spec.Question, bool) {
	return lists.Find(f.OpenQuestions, func(marker spec.Question) bool {
		// The words come first because the place is slow to work out.
		return strings.HasPrefix(q.Key, wordsKey(marker)) && FromMarker(f, marker).Key == q.Key
	})
}

func wordsKey(marker spec.Question) string { return Digest(strings.Fields(marker.Text)...) }

// Questions returns the spec's open markers and then questions about its gaps: at most
// five, the most important first.
func Questions(f *spec.Feature) []Question {
	const maxConsidered = 200
	var markers []Question
	for _, marker := range lists.First(f.OpenQuestions, maxConsidered) {
		q := FromMarker(f, marker)
		if !slices.ContainsFunc(markers, func(other Question) bool { return other.Key == q.Key }) {
			q.Category = categoryOf(q.Text)
			q.Options, q.Recommended = optionsIn(q.Text)
			markers = append(markers, q)
		}
	}
	byImportance(markers)
	questions, found := lists.First(markers, maxQuestions), gaps(f)
	byImportance(found)
	for _, q := range found {
		if len(questions) < maxQuestions && !IsAnswered(f, q) {
			questions = append(questions, q)
		}
	}
	byImportance(questions)
	return questions
}

// The categories of question.
const (
	scope      = "scope"
	security   = "security"
	experience = "experience"
	technical  = "technical"
)

func byImportance(questions []Question) {
	order := []string{scope, security, experience, technical}
	slices.SortStableFunc(questions, func(a, b Question) int {
		return cmp.Compare(slices.Index(order, a.Category), slices.Index(order, b.Category))
	})
}

func pattern(expr string) *lazy.Regexp { return lazy.MustCompile("(?i)" + expr) }

var (
	securityWords   = pattern(`\b(secur|permission|auth(?:[^o]|ori[sz])|encrypt|password|secret|privacy|personal data|audit|retention|retain|sign.in|log.?in|who (?:may|can)\b|roles?\b|only (?:an? |the )?(?:admin|owner|staff|author))`)
	experienceWords = pattern(`\b(shown|shows?\b(?: (?:a|an|the)\b|$)|display|screen|page|message|wording|notif|remind|told|fails?|error|language|accessib)`)
	technicalWords  = pattern(`\b(measure|latency|throughput|database|storage|protocol|format|api|cache|version|scale|per second|timeout)\b`)
)

// categoryOf returns a question's category, going by its words. The default is scope.
func categoryOf(text string) string {
	switch {
	case securityWords.MatchString(text):
		return security
	case technicalWords.MatchString(text):
		return technical
	case experienceWords.MatchString(text):
		return experience
	}
	return scope
}

var (
	// The choices follow a dash, a colon, a bracket or the question itself.
	choicesAfter = pattern(`^.*(?:\s[-–—]\s|—|[:：?？]\s*|\s\()(?:e\.g\.,?\s*|either\s+)?([^?？]+?)\)?[?？.]?$`)
	choiceBreak  = pattern(`,\s+or\s+|\s+or\s+|,\s+|\s+/\s+|[、，]`)
	questionEnd  = pattern(`(の(どれ|いずれ|どちら)か)?[?？. ]*$`)
	openEnded    = pattern(`^(etc\.?|others?|something else|…|\.\.\.)$`)
	defaultMark  = pattern(`\s*\((?:the )?(?:default|recommended|suggested)\)`)
	asksSentence = pattern(`^(who|what|when|where|which|why|how|and|if)\b`)
	asksYesOrNo  = pattern(`^(can|could|may|must|should|shall|is|are|do|does|will)\b[^?]*\?$`)
	withUnit     = lazy.MustCompile(`^[\d.,]+( \pL+)$`)
	bareNumber   = lazy.MustCompile(`^[\d.,]+$`)
)

// optionsIn returns the choices that a question spells out, and the one that it calls the
// default. It returns none if it is unsure where one choice ends.
func optionsIn(question string) (options []string, recommended string) {
	const flag, mostOptions, mostWords = "\x00", 5, 5
	list := defaultMark.ReplaceAllString(question, flag)
	if m := choicesAfter.FindStringSubmatch(list); m != nil {
		list = m[1]
	} else if asksYesOrNo.MatchString(question) {
		if strings.Contains(question, " or ") {
			return nil, ""
		}
		return []string{"Yes", "No"}, ""
	} else if !strings.Contains(list, " or ") {
		return nil, ""
	}
	choices := slices.DeleteFunc(choiceBreak.Split(questionEnd.ReplaceAllString(list, ""), -1), openEnded.MatchString)
	if len(choices) < 2 || len(choices) > mostOptions {
		return nil, ""
	}
	unit := withUnit.FindStringSubmatch(strings.TrimSuffix(choices[len(choices)-1], flag))
	for _, choice := range choices {
		choice, isDefault := strings.CutSuffix(strings.TrimSpace(choice), flag)
		if choice == "" || len(strings.Fields(choice)) > mostWords || asksSentence.MatchString(choice) || asksYesOrNo.MatchString(choice+"?") || strings.ContainsAny(choice, "“”"+flag) {
			return nil, ""
		}
		if unit != nil && bareNumber.MatchString(choice) {
			choice += unit[1]
		}
		options = append(options, choice)
		if isDefault {
			recommended = choice
		}
	}
	return options, recommended
}

// Assumptions returns the entries of the spec's section of that name, as plain text.
func Assumptions(f *spec.Feature) []string {
	section, ok := sectionCalled(f.Specs[0], assumptions)
	if !ok {
		return nil
	}
	var entries []string
	for _, b := range contents(f.Specs[0], section) {
		if b.Kind == spec.Item {
			entries = append(entries, prose.Plain(b.Text))
		}
	}
	return entries
}

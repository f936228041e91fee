package refine

import (
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Typed is what someone wrote after /clarify.
type Typed struct {
	Replies []Reply
	// Rest is "recommended" or "later", if that was said of all other questions.
	Rest string
	// Stray is the text that belongs to no question.
	Stray string
}

// Reply is the text given for one question's number.
type Reply struct {
	Number int
	Text   string
}

const (
	labelled = `\**[QqＱｑ]([0-9０-９]{1,6})\**`
	colon    = `[ \t\p{Zs}]*(?:[:：=→]|[.)）．]\s|[-–—]\s)\**`
)

var (
	// Within a line a label needs its colon, since "by Q3" may be part of an answer.
	label       = lazy.MustCompile(`(?m)^[ \t\p{Zs}]*(?:[-*+] +)?` + labelled + `(?:` + colon + `|[ \t\p{Zs}]|$)|[,;，；、。 \t\p{Zs}]` + labelled + `[ \t]*[:：=]\**`)
	looseLabel  = lazy.MustCompile(`(?m)(?:^|[,;，；、])[ \t\p{Zs}]*(?:[-*+] +)?` + labelled + `(?:` + colon + `|[ \t\p{Zs}]|$)`)
	quotedLine  = lazy.MustCompile(`(?m)^ {0,3}>.*$`)
	emptyLine   = lazy.MustCompile(`\n[ \t]*\n`)
	joiningWord = pattern(`(?:^|[,;，；、\s]+)(?:and)?[,;，；、\s]*$`)
	recommended = pattern(`^(all |use |as |the )*(recommended|recommendations?|suggested)( for (all|the rest))?[.!。]?$`)
	later       = pattern(`^(all )?(later|defer(red)?)[.!。]?$`)
	lettered    = lazy.MustCompile(`^(?i:option )?\(?([A-Za-z])(?:[.)。]?$|(?:[,;)]|\s[-–—])\s+(.+))`)
)

// ReadAnswers reads "Q1: A, Q2: 21 days", on one line or on several. An answer
// runs to the next label or blank line, and quoted lines are passed over.
func ReadAnswers(text string) Typed {
	text = quotedLine.ReplaceAllString(text, "")
	labels := label.FindAllStringSubmatchIndex(text, -1)
	if !strings.ContainsAny(text, ":：=") {
		labels = looseLabel.FindAllStringSubmatchIndex(text, -1)
	}
	labels = append(labels, []int{len(text)})
	var typed Typed
	loose := []string{text[:labels[0][0]]}
	for i, at := range labels[:len(labels)-1] {
		digits := at[2:4]
		if digits[0] < 0 {
			digits = at[4:6]
		}
		number, _ := strconv.Atoi(width.Fold.String(text[digits[0]:digits[1]])) // six digits always parse
		paragraphs := emptyLine.Split(strings.TrimSpace(text[at[1]:labels[i+1][0]]), -1)
		typed.Replies = append(typed.Replies, Reply{number, tidy(paragraphs[0])})
		loose = append(loose, paragraphs[1:]...)
	}
	for _, piece := range loose {
		piece = tidy(piece)
		if recommended.MatchString(piece) || later.MatchString(piece) {
			typed.Rest = piece
		} else {
			typed.Stray = strings.TrimSpace(typed.Stray + " " + piece)
		}
	}
	return typed
}

func tidy(text string) string {
	return strs.OneLine(joiningWord.ReplaceAllString(text, ""))
}

// Answer is the reply to a question, as it is to be recorded.
type Answer struct {
	Text    string
	Later   bool
	Default bool // the recommendation, taken as it came
}

// Declined is the error for one answer or instruction that was not acted on. It does not
// stop the others.
type Declined string

func (d Declined) Error() string { return string(d) }

func decline(format string, args ...any) error { return Declined(fmt.Sprintf(format, args...)) }

const maxAnswerLength = 2000

// Answer reads a reply against the options that were shown. Its error is Declined.
func (q Question) Answer(reply string) (Answer, error) {
	folded := strings.Trim(width.Fold.String(reply), "*`")
	switch {
	case strs.TrimPunctuation(folded) == "":
		return Answer{}, decline("the answer is empty")
	case len([]rune(reply)) > maxAnswerLength:
		return Answer{}, decline("an answer may have %d characters; edit the spec for more", maxAnswerLength)
	case later.MatchString(folded):
		return Answer{Later: true}, nil
	case recommended.MatchString(folded) && q.Recommended == "":
		return Answer{}, decline("it has no recommendation, so answer it in your own words")
	case recommended.MatchString(folded):
		return Answer{Text: q.Recommended, Default: true}, nil
	}
	m := lettered.FindStringSubmatch(folded)
	if m == nil {
		return Answer{Text: reply}, nil
	}
	chosen, remark := int(strings.ToUpper(m[1])[0]-'A'), m[2]
	switch {
	case chosen < len(q.Options) && (remark == "" || strings.EqualFold(remark, q.Options[chosen])):
		return Answer{Text: q.Options[chosen]}, nil
	case chosen < len(q.Options) && !lettered.MatchString(remark) && !later.MatchString(remark) && !recommended.MatchString(remark):
		return Answer{Text: strs.TrimPunctuation(q.Options[chosen]) + ", " + remark}, nil
	case chosen < len(q.Options):
		return Answer{}, decline("choose one option, or answer in words")
	case remark != "":
		return Answer{Text: reply}, nil
	case len(q.Options) == 0:
		return Answer{}, decline("it was shown without options, so answer it in words")
	}
	return Answer{}, decline("its options are A to %c", 'A'+len(q.Options)-1)
}

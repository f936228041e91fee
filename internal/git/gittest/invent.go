package gittest

import (
	"fmt"
	"io"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
)

var (
	verbs = strings.Fields(`add apply approve archive assign build cancel check close compare count create delete export fetch
		filter format import list load lock merge move notify open parse publish refund renew reserve restore retry save schedule
		search send sort split sync update validate`)
	commonNouns = strings.Fields(`account address alert amount audit badge balance batch booking branch budget calendar campaign
		card cart catalog channel claim comment contact contract coupon course currency customer deadline delivery device discount
		document draft event fee folder grade group invoice item journal label ledger lesson limit loan member message meter note
		offer order owner parcel payment period permit plan policy price profile quota rating receipt record region reminder report
		request review role room route rule score seat session shift stock summary supplier survey tariff team ticket token
		transfer trip vehicle voucher wallet warehouse`)
)

// language has the formats of a source file's parts. A function's and a statement's take a name, a comment, and three nouns.
type language struct {
	root, suffix, testSuffix string
	header, function, end    string
	statements               []string
}

var languages = []language{
	{
		"internal", ".go", "_test.go", "package %s\n\nimport \"context\"\n",
		"\n// %[2]s\nfunc %[1]s(ctx context.Context, %[3]s *Store, %[4]s string) error {\n", "\treturn nil\n}\n",
		[]string{
			"\t%[3]s, err := %[4]s.%[1]s(ctx, %[5]s)\n", "\tif len(%[3]s) > %[4]s.Max {\n\t\treturn errors.New(\"%[2]s\")\n\t}\n",
			"\tfor _, %[3]s := range %[4]s.All() {\n\t\t%[1]s(%[3]s, %[5]s)\n\t}\n",
		},
	},
	{
		"web/src", ".ts", ".test.ts", "import { client } from \"../%s\";\n",
		"\n/** %[2]s */\nexport async function %[1]s(%[3]s: Store, %[4]s: string) {\n", "}\n",
		[]string{
			"  const %[3]s = await %[4]s.%[1]s(%[5]s);\n", "  if (!%[3]s.%[4]s) throw new Error(\"%[2]s\");\n",
			"  %[3]s.forEach((%[4]s) => %[1]s(%[4]s, %[5]s));\n",
		},
	},
	{
		"services", ".py", "_test.py", "from services import %s\n",
		"\n\ndef %[1]s(%[3]s, %[4]s=None):\n    \"\"\"%[2]s\"\"\"\n", "    return True\n",
		[]string{
			"    %[3]s = %[4]s.%[1]s(%[5]s)\n", "    if %[3]s not in %[4]s:\n        raise ValueError(\"%[2]s\")\n",
			"    %[3]s = [%[1]s(each) for each in %[5]s]\n",
		},
	},
	{
		"engine/src", ".rs", "_test.rs", "use crate::%s;\n",
		"\n/// %[2]s\npub fn %[1]s(%[3]s: &Store, %[4]s: &str) -> Result<()> {\n", "    Ok(())\n}\n",
		[]string{
			"    let %[3]s = %[4]s.%[1]s(&%[5]s)?;\n", "    ensure!(%[3]s.is_some(), \"%[2]s\");\n",
			"    %[3]s.iter().for_each(|%[4]s| %[1]s(%[4]s));\n",
		},
	},
}

// nouns are the common ones, then made-up words, so that the vocabulary has a real one's long tail.
var nouns = func() []string {
	syllables := strings.Fields("ba cor del fi gan hu jo kel lum mar nor pa quin ros sul tam ur vel wik zo bri sto fen dra mi lok tur en")
	all := slices.Clone(commonNouns)
	for i, n := 0, len(syllables); i < n*n*n; i++ {
		all = append(all, syllables[i%n]+syllables[i/n%n]+syllables[i/n/n])
	}
	return all
}()

// inventor makes up names and text.
type inventor struct {
	random *rand.Rand
	rank   *rand.Zipf
}

func newInventor(seed uint64) *inventor {
	random := rand.New(rand.NewPCG(seed, 0))
	return &inventor{random, rand.NewZipf(random, 1.2, 20, uint64(len(nouns)-1))}
}

func pick[T any](in *inventor, from []T) T { return from[in.random.IntN(len(from))] }

func (in *inventor) noun() string { return nouns[in.rank.Uint64()] }

// about returns one of the topic's nouns half of the time, and any other noun otherwise.
func (in *inventor) about(topic []string) string {
	if in.random.IntN(2) == 0 {
		return pick(in, topic)
	}
	return in.noun()
}

func (in *inventor) phrase(topic []string) string {
	return pick(in, verbs) + " the " + in.about(topic) + " " + pick(in, []string{"of", "for", "before", "with"}) + " each " + in.about(topic)
}

func capital(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

// sourceFile is what a file's content follows from, which spares holding the content.
type sourceFile struct {
	path      string
	language  *language
	topic     []string
	seed      uint64
	functions int // one more adds a function at the end, and changes nothing else
}

func (in *inventor) sourceFiles(n int) []*sourceFile {
	files := make([]*sourceFile, 0, n)
	taken := map[string]bool{}
	for len(files) < n {
		lang, area, subject := &languages[in.random.IntN(len(languages))], pick(in, commonNouns), in.noun()
		for range min(filesPerFolder, n-len(files)) {
			noun, suffix := in.noun(), lang.suffix
			if in.random.IntN(5) == 0 {
				suffix = lang.testSuffix
			}
			name := path.Join(lang.root, area, subject, pick(in, verbs)+"_"+noun+suffix)
			if !taken[name] {
				taken[name] = true
				files = append(files, &sourceFile{name, lang, []string{subject, noun, area}, in.random.Uint64(), 1 + int(6*in.random.ExpFloat64())})
			}
		}
	}
	return files
}

func (f *sourceFile) write(w io.Writer) {
	in := newInventor(f.seed)
	line := func(format string) {
		fmt.Fprintf(w, format, pick(in, verbs)+capital(in.about(f.topic)), in.phrase(f.topic), in.about(f.topic), in.about(f.topic), in.noun())
	}
	fmt.Fprintf(w, f.language.header, f.topic[0])
	for range f.functions {
		line(f.language.function)
		for range 2 + in.random.IntN(6) {
			line(pick(in, f.language.statements))
		}
		fmt.Fprint(w, f.language.end)
	}
}

// inventedFeature has a requirement and a task for each of its files.
type inventedFeature struct {
	Feature
	work []string // what each file must do
}

func (in *inventor) feature(number int, files []*sourceFile) inventedFeature {
	verb, noun := pick(in, verbs), files[0].topic[0]
	f := inventedFeature{Feature: Feature{Dir: fmt.Sprintf("specs/%03d-%s-%s", number, verb, noun), Title: capital(verb) + " " + noun}}
	for _, file := range files {
		f.Files, f.work = append(f.Files, file.path), append(f.work, in.phrase(file.topic))
	}
	return f
}

func (f inventedFeature) writeSpec(w io.Writer) {
	fmt.Fprintf(w, "# Feature Specification: %s\n\n## User Scenarios & Testing\n", f.Title)
	for i, work := range f.work {
		fmt.Fprintf(w, "\n### User Story %d - %s (Priority: P%[1]d)\n\nAn operator wants to %[3]s without asking for help.\n\n", i+1, capital(work), work)
		fmt.Fprintf(w, "1. **Given** a signed-in operator, **When** they %s, **Then** the result is shown and recorded\n", work)
	}
	fmt.Fprint(w, "\n### Edge Cases\n\n- If a step fails, nothing changes and the operator is told why.\n\n## Requirements\n\n")
	for i, work := range f.work {
		fmt.Fprintf(w, "- **FR-%03d**: The system MUST %s within %d seconds.\n", i+1, work, i+2)
	}
	fmt.Fprintf(w, "\n## Success Criteria\n\n- **SC-001**: An operator can %s in under 30 seconds.\n", f.work[0])
}

func (f inventedFeature) writePlan(w io.Writer) {
	fmt.Fprintf(w, "# Implementation Plan: %s\n\n## Summary\n\nExtend the existing code to %s.\n\n", f.Title, f.work[0])
	fmt.Fprintf(w, "## Technical Context\n\n**Storage**: the existing database\n\n## Project Structure\n\n- `%s`\n", strings.Join(f.Files, "`\n- `"))
}

func (f inventedFeature) writeTasks(w io.Writer) {
	fmt.Fprintf(w, "# Tasks: %s\n", f.Title)
	for i, work := range f.work {
		box := "x"
		if i == len(f.work)-1 {
			box = " "
		}
		fmt.Fprintf(w, "\n## Phase %d: User Story %[1]d\n\n- [%s] T%03[1]d [US%[1]d] %[3]s in %s (FR-%03[1]d)\n", i+1, box, capital(work), f.Files[i])
	}
}

// Package spec reads a feature's Markdown files into one model with true line
// numbers, whichever tool wrote them. It is also the one place that parses ids
// (ids.go) and feature names (featurename.go). Package edit changes the files.
//
// [Read] goes through five steps:
//   - Find the files (locate.go, read.go).
//   - Make each a [Document], a flat list of blocks that know what their headings
//     are about (fold.go, spelling.go, parser.go, markdown.go, topics.go).
//   - Tell definitions from mentions: definitions.go and stories.go for Spec Kit,
//     kiro.go, openspec.go, unnumbered.go, and taskshapes.go, tasklist.go and
//     tasks.go for the task list.
//   - Tie tasks to requirements and to one another (links.go, dependencies.go,
//     waves.go), from the ids that ids.go and mentions.go find and index.go resolves.
//   - Report what was not read (unread.go, fences.go, nearmiss.go).
//
// Text is mostly scanned by hand, not by regular expression, for speed.
//
// # Finding features
//
// File names match in any letter case. A search skips node_modules, vendor, testdata, fixtures and folders of
// templates or agent prompts, except that a feature may itself have such a name.
//
// # Ids
//
// Where an id opens several lines, the one in the requirements section is its definition; a section that goes
// through several ids again without a MUST defines none. An undefined FR-2 cites all of FR-2.1 and FR-2.2. An id
// in a heading or a goal line is no citation. A range wider than 500 ids stands for its two ends, and only a
// paragraph's first 500 lists of ids are read.
//
// # Other spellings
//
// A task's id may be **T012**, T-012, T012a or T003.1, its tick [X] or [✓], and its parallel mark (P). A
// citation may be "Covers: FR-002", FR-001..004 or "FR-001 through FR-004". Stories may be bold lines or table
// rows. Kiro may cite [1.1] or R1.1, and define with FR headings or "2.1 WHEN" lines. OpenSpec's Chinese
// headings are read, and a requirement under REMOVED is retired. In a legacy encoding, an edit writes a
// character that the encoding lacks as a reference such as &#8594;.
package spec

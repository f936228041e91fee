package check

import (
	"github.com/specbot-dev/specbot/internal/spec"
	"github.com/specbot-dev/specbot/internal/text/charset"
	"github.com/specbot-dev/specbot/internal/text/lists"
)

var guessedEncodingRule = rule{
	name:      "guessed-encoding",
	severity:  Warning,
	summary:   "A file is not UTF-8, and was read in the encoding that its text suggests.",
	find:      findGuessedEncodings,
	wholeFile: true,
}

func findGuessedEncodings(in *input) []Finding {
	var findings []Finding
	for _, d := range append(in.Documents(), lists.Map(in.Checklists, func(c spec.Checklist) *spec.Document { return c.Document })...) {
		if name, n := d.GuessedEncoding(); name != "" {
			// Windows-1252 is what other tools assume too.
			findings = append(findings, finding(line(d.Path, n), name, "This file is not UTF-8. It was read as "+name+", which is a guess.",
				"Save it as UTF-8.").noticeIf(name == charset.Western))
		}
	}
	return findings
}

package policy

import (
	"errors"
	"io"
	"regexp"
	"sort"
	"strings"

	"go.yaml.in/yaml/v3"
)

// syntaxMistake turns an error from the YAML parser into a Mistake at the line that causes it.
func syntaxMistake(text string, err error) Mistake {
	// The parser names the line where the enclosing block starts, or none, so
	// find the shortest run of lines that fails in the same way.
	lines := strings.SplitAfter(text, "\n")
	problem := problemOf(err)
	at := sort.Search(len(lines)-1, func(i int) bool {
		return problemOf(firstError(strings.Join(lines[:i+1], ""))) == problem
	})

	message := "not valid YAML: " + problem
	fix := `Check that keys line up, that each ":" has a space after it, and that quotes and brackets are closed.`
	switch line := lines[at]; {
	case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
		message, fix = "YAML cannot be indented with tabs", "Indent with spaces."
	case regexp.MustCompile(`(^\s*-\s|:\s|[\[,])\s*[*@]`).MatchString(line):
		fix = `Put quotes around a value that starts with "*" or "@".`
	}
	return mistakeAt(at+1, message, fix)
}

func firstError(text string) error {
	for stream := yaml.NewDecoder(strings.NewReader(text)); ; {
		if err := stream.Decode(new(yaml.Node)); err != nil {
			return err
		}
	}
}

// problemOf strips "yaml: line 3: " from a parser's error.
func problemOf(err error) string {
	if errors.Is(err, io.EOF) {
		return ""
	}
	problem := strings.TrimPrefix(err.Error(), "yaml: ")
	if strings.HasPrefix(problem, "line ") {
		_, problem, _ = strings.Cut(problem, ": ")
	}
	return problem
}

package checkformat

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/specbot-dev/specbot/internal/check"
	"github.com/specbot-dev/specbot/internal/cli/format"
)

// The escapes of GitHub Actions' workflow commands.
var (
	messageEscaper  = strings.NewReplacer("%", "%25", "\n", "%0A")
	propertyEscaper = strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C")
)

// writeGitHub prints workflow commands, which Actions shows as annotations.
func writeGitHub(w *bufio.Writer, r Report) error {
	for _, f := range r.Findings() {
		annotate(w, f)
	}
	for _, repo := range r.Repositories {
		for _, result := range repo.Results {
			for _, waiver := range result.Waived {
				f := waiver.Finding
				fmt.Fprintf(w, "Waived %s at %s:%d: %s\n", f.Rule, format.LogSafe(f.File), f.Line, format.LogSafe(waiver.Reason))
			}
		}
	}
	fmt.Fprintln(w, r.summary(format.LogSafeLine(r.Base)))
	return nil
}

func annotate(w *bufio.Writer, f check.Finding) {
	line := max(f.Line, 1)
	fmt.Fprintf(w, "::%s file=%s,line=%d,endLine=%d,title=%s::%s\n",
		f.Severity, propertyEscaper.Replace(format.LogSafe(f.File)), line, max(f.EndLine, line),
		propertyEscaper.Replace("specbot: "+f.Rule),
		messageEscaper.Replace(format.LogSafe(f.Message)+"\nFix: "+format.LogSafe(f.Fix)))
}

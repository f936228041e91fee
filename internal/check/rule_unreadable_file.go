package check

var unreadableFileRule = rule{
	name:     "unreadable-file",
	severity: Error,
	summary:  "A file, or the tasks in it, cannot be read.",
	find:     findUnreadableFiles,
}

func findUnreadableFiles(in *input) []Finding {
	var findings []Finding
	for _, p := range in.Problems {
		findings = append(findings, finding(p.Place, "", "This file cannot be read: "+p.Cause+".", p.Fix))
	}
	return findings
}

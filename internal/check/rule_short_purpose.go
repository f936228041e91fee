package check

import "unicode/utf8"

var shortPurposeRule = rule{
	name:     "short-purpose",
	severity: Warning,
	summary:  "An OpenSpec main spec's purpose is under 50 characters.",
	find:     findShortPurpose,
}

func findShortPurpose(in *input) []Finding {
	if !in.Current || !isEnglish(in) {
		return nil
	}
	if at, text := purposeOf(in); text != "" && utf8.RuneCountInString(text) < 50 {
		return []Finding{finding(firstLine(at), "Purpose", "The purpose is under 50 characters.", "Say what the capability is for, and for whom.")}
	}
	return nil
}

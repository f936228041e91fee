package check

var shortPurposeRule = rule{
	name:     "short-purpose",
	severity: Warning,
	summary:  "An OpenSpec main spec's purpose is under 50 characters, or is a placeholder.",
	find:     findShortPurpose,
}

func findShortPurpose(in *input) []Finding {
	f, ok := mainSpecFile(in)
	if !ok {
		return nil
	}
	const fix = "Say what the capability is for, and for whom."
	switch p := f.Purpose(); {
	case p.Unwritten():
		return []Finding{finding(f.at(p.Line), "Purpose", "The purpose is still a placeholder.", fix)}
	case p.Text != "" && p.Length() < 50 && !f.Translated:
		return []Finding{finding(f.at(p.Line), "Purpose", "The purpose is under 50 characters.", fix)}
	}
	return nil
}

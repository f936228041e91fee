package comments

import "strings"

// sizeLimit is in bytes, so it holds for comments (65,536 characters) and for
// check summaries (65,535 bytes) alike, with room for markers.
const sizeLimit = 64000

const cutNotice = "\n> [!NOTE]\n> Cut here to fit GitHub's size limit. `specbot check` on a checkout prints everything.\n"

// Fit cuts a body that is too long for GitHub at the end of a line, closes
// what the cut left open, and says that it was cut.
func Fit(body Markdown) string {
	if len(body) <= sizeLimit {
		return string(body)
	}
	kept := string(body[:sizeLimit])
	if end := strings.LastIndexByte(kept, '\n'); end > sizeLimit/2 {
		kept = kept[:end]
	}
	kept = strings.ToValidUTF8(kept, "") + "\n"
	if strings.Count(kept, "\n```")%2 == 1 {
		// Half a diagram does not render.
		kept = kept[:strings.LastIndex(kept, "\n```")+1]
	}
	unclosed := max(0, strings.Count(kept, "<details>")-strings.Count(kept, "</details>"))
	return kept + strings.Repeat("\n</details>\n", unclosed) + cutNotice
}

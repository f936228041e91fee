package failure

import (
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/bot/usererr"
	"github.com/specbot-dev/specbot/internal/spec"
)

func TestAnUnreadableFileIsForTheSenderToFix(t *testing.T) {
	_, err := spec.Open(fstest.MapFS{"notes.md": {Data: []byte("\x00\x00\x00\x01")}}, "notes.md")
	why, ok := ExplainUserError(fmt.Errorf("appending: %w", err), usererr.Hints{})
	if !ok || !strings.HasPrefix(string(why), "notes.md cannot be read: ") {
		t.Errorf("%v is explained as %q", err, why)
	}
	if why, ok := ExplainUserError(fs.ErrPermission, usererr.Hints{}); ok {
		t.Errorf("another error is explained as %q", why)
	}
}

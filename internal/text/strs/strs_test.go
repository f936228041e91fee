package strs

import "testing"

func TestCountAndClip(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Count(1, "story"), "1 story"},
		{Count(0, "story"), "0 stories"},
		{Count(2, "day"), "2 days"},
		{Count(2, "success criterion"), "2 success criteria"},
		{Clip("借りる本", 4), "借りる本"},
		{Clip("借りる本", 3), "借り…"},
		{Clip("two words", 5), "two…"},
		{Head("借りる本", 2), "借り"},
		{ClipBytes("借りる本", 12), "借りる本"},
		{ClipBytes("借りる本", 11), "借り…"},
		{ClipBytes("a\xff", 4), "a\uFFFD"},
		{OneLine(" two\r\n\twords "), "two words"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

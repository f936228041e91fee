package lazy

import "testing"

func panics(f func()) (did bool) {
	defer func() { did = recover() != nil }()
	f()
	return false
}

func TestABadExpressionFailsTestsAtOnceAndAProgramWhenUsed(t *testing.T) {
	if !panics(func() { MustCompile("(") }) {
		t.Error("a test binary accepted a bad expression")
	}
	inTest = false
	t.Cleanup(func() { inTest = true })
	bad := MustCompile("(")
	if !panics(func() { bad.MatchString("") }) {
		t.Error("a bad expression was used")
	}
}

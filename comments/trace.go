package comments

// TraceReport is the report's part about code and about changes in meaning.
type TraceReport struct{}

// Empty reports whether there is nothing to say.
func (TraceReport) Empty() bool { return true }

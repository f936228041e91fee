package workflow

func taskIssueCommands() []command { return nil }

package workflow

func taskIssueCommands() []command { return []command{tasksToIssuesCommand(), implementCommand()} }

package workflow

func conversationCommands() []command { return nil }

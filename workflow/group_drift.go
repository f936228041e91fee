package workflow

func driftCommands() []command { return nil }

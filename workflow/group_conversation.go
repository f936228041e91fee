package workflow

func conversationCommands() []command {
	return []command{clarifyCommand(), reviseCommand(), checklistCommand(), constitutionCommand(), fastSpecCommand()}
}

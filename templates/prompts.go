package templates

import (
	"embed"
	"io/fs"
)

//go:embed prompts/*.tmpl
var promptFiles embed.FS

// Prompts holds the templates of everything that the bot asks a model, in the
// folder "prompts".
func Prompts() fs.FS { return promptFiles }

package templates

import (
	"embed"
	"io/fs"
)

//go:embed prompts/*.tmpl
var promptFiles embed.FS

// Prompts holds the templates of everything that the bot asks a model.
func Prompts() fs.FS {
	files, err := fs.Sub(promptFiles, "prompts")
	if err != nil {
		panic(err) // the name is a constant
	}
	return files
}

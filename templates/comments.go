package templates

import (
	"embed"
	"io/fs"
)

//go:embed comments/*.tmpl
var commentFiles embed.FS

// Comments holds the templates of everything that the bot posts.
func Comments() fs.FS {
	files, err := fs.Sub(commentFiles, "comments")
	if err != nil {
		panic(err) // the name is a constant
	}
	return files
}

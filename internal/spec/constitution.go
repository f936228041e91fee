package spec

import (
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/strs"
)

const constitutionFile = ".specify/memory/constitution.md"

// Principle is one rule of a project's constitution.
type Principle struct {
	Place
	Title, Text string
}

// ConstitutionPath returns where the constitution of the project nearest to
// featureDir is, or where it belongs. Kiro's steering files and OpenSpec's
// project.md stand in for it. It opens no file.
func ConstitutionPath(fsys fs.FS, featureDir string) (file string, exists bool) {
	file, exists, _ = findConstitution(fsys, featureDir) // a failed listing shows again when the file is read
	return file, exists
}

func findConstitution(fsys fs.FS, featureDir string) (file string, exists bool, err error) {
	names := []string{constitutionFile, "memory/constitution.md", ".specify/constitution.md", ".speckit/constitution.md", ".speckit/memory/constitution.md"}
	if _, _, ok := OpenSpecRoot(featureDir); ok {
		names = append(names, "openspec/project.md")
	} else if (folder{path: featureDir}).inKiro() {
		names = append(names, ".kiro/steering/tech.md", ".kiro/steering/product.md", ".kiro/steering/structure.md")
	}
	for dir := path.Clean(featureDir); ; dir = path.Dir(dir) {
		for _, name := range names {
			file = path.Join(dir, name)
			if _, err := fs.Stat(fsys, file); !absent(err) {
				return file, err == nil, err
			}
		}
		// A project without a constitution does not borrow its parent's.
		if _, err := fs.Stat(fsys, path.Join(dir, ".specify")); err == nil || dir == "." || dir == "/" {
			return path.Join(dir, constitutionFile), false, nil
		}
	}
}

// Constitution reads the constitution of the project nearest to featureDir. The
// document is nil if there is none; an unfilled template has no principles.
func Constitution(fsys fs.FS, featureDir string) (doc *Document, principles []Principle, err error) {
	file, exists, err := findConstitution(fsys, featureDir)
	if !exists {
		return nil, nil, err
	}
	doc, err = Open(fsys, file)
	if err != nil {
		return nil, nil, err
	}
	return doc, doc.Principles(), nil
}

var numberedPrinciple = regexp.MustCompile(`^(?:(?:Principle|Article) +[IVX\d]+|[IVX]+[.:)])`)

// Principles returns the principles of a constitution.
func (d *Document) Principles() []Principle {
	// "princip" starts the word in English and in the Romance languages.
	underPrinciples := func(b *Block) bool {
		return b.heading > 0 && !numberedPrinciple.MatchString(d.Blocks[b.heading].Text) &&
			strs.ContainsAny(strings.ToLower(d.Blocks[b.heading].Text), "princip", "prinzip", "原則", "原则", "원칙", "принцип")
	}
	for _, isPrinciple := range []func(b *Block) bool{
		func(b *Block) bool {
			return b.Kind == Heading && (underPrinciples(b) || numberedPrinciple.MatchString(b.Text))
		},
		func(b *Block) bool { return b.Kind == Item && b.parent < 0 && underPrinciples(b) },
	} {
		var principles []Principle
		for i := 0; i < len(d.Blocks); i++ {
			b := &d.Blocks[i]
			if !isPrinciple(b) || strings.Contains(b.Text, "[PRINCIPLE_") {
				continue
			}
			title, text := b.Text, ""
			if label, value, ok := cutLabel(title); ok && b.Kind == Item {
				title, text = label, value
			}
			principles = append(principles, Principle{d.place(i), plain(title), d.join(text, i+1, b.end)})
			i = b.end - 1
		}
		if len(principles) > 0 {
			return principles
		}
	}
	return nil
}

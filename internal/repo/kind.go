package repo

import (
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Kind is the part that a file plays in its repository.
type Kind int

// The kinds of file.
const (
	// Skipped files are prose, samples, lock files, and what is vendored,
	// generated or binary.
	Skipped Kind = iota
	// Support files are what is neither skipped nor a program, such as
	// configuration and data.
	Support
	Code
	Test
)

// KindOf classifies a file by its path from the repository's root.
func KindOf(file string) Kind {
	switch {
	case isSkipped(file):
		return Skipped
	case !IsProgram(file):
		return Support
	case IsTest(file):
		return Test
	}
	return Code
}

// IsSource reports whether a file's kind is Code or Test.
func IsSource(file string) bool { return IsProgram(file) && !isSkipped(file) }

var (
	foreignFolders    = strs.SetOf("vendor node_modules bower_components third_party third-party thirdparty Pods Carthage venv site-packages __pycache__ dist")
	fixtureFolders    = strs.SetOf("testdata fixtures __fixtures__ test-fixtures __snapshots__")
	skippedExtensions = strs.SetOf(`.md .mdx .markdown .mdc .rst .adoc .asciidoc .txt .org .tex .log .patch .diff .lock .lockb .sum .snap .golden .svg
		.png .jpg .jpeg .gif .webp .ico .pdf .zip .gz .tar .jar .class .exe .dll .so .a .o .wasm .woff .woff2 .ttf .mp3 .mp4 .bin .pyc`)
	skippedNames     = strs.SetOf("package-lock.json npm-shrinkwrap.json pnpm-lock.yaml packages.lock.json README CHANGELOG LICENSE")
	generatedEndings = strings.Fields(".min.js .min.css .map .pb.go .pb.gw.go _pb2.py _pb2_grpc.py .g.cs .g.dart .Designer.cs .designer.cs")
)

func isSkipped(file string) bool {
	dir, name := path.Split(file)
	for folder := range strings.SplitSeq(dir, "/") {
		if IsSkippedFolder(folder) {
			return true
		}
	}
	isSample := strs.HasAnyPrefix(file, "docs/", "doc/") && !IsProgram(name)
	return isSample || skippedExtensions[strings.ToLower(path.Ext(name))] || skippedNames[name] || IsGenerated(name)
}

// IsSkippedFolder reports whether every file in a folder of this name is Skipped.
func IsSkippedFolder(name string) bool { return IsForeignFolder(name) || fixtureFolders[name] }

// IsForeignFolder reports whether a folder of this name holds dependencies,
// build output or a tool's own files.
func IsForeignFolder(name string) bool {
	return foreignFolders[name] || strings.HasPrefix(name, ".") && name != ".github"
}

// IsGenerated reports whether a file's name says that a tool wrote it.
func IsGenerated(file string) bool {
	return strs.HasAnySuffix(file, generatedEndings...) || strs.HasAnySuffix(Stem(file), ".gen", ".generated", "_generated")
}

// Stem is a file's name without its folder and its extension.
func Stem(file string) string { return strings.TrimSuffix(path.Base(file), path.Ext(file)) }

var (
	languages = map[string]string{
		".go": "Go", ".py": "Python", ".rs": "Rust", ".java": "Java", ".kt": "Kotlin", ".scala": "Scala",
		".js": "JavaScript", ".jsx": "JavaScript", ".mjs": "JavaScript", ".cjs": "JavaScript",
		".ts": "TypeScript", ".tsx": "TypeScript", ".vue": "Vue", ".svelte": "Svelte",
		".cs": "C#", ".fs": "F#", ".rb": "Ruby", ".php": "PHP", ".swift": "Swift", ".dart": "Dart",
		".c": "C", ".h": "C", ".cc": "C++", ".cpp": "C++", ".hpp": "C++", ".ex": "Elixir", ".exs": "Elixir",
		".lua": "Lua", ".zig": "Zig", ".hs": "Haskell", ".clj": "Clojure", ".sh": "Shell", ".ps1": "PowerShell", ".tf": "Terraform",
	}
	// otherCode is source code in the languages whose conventions are not known.
	otherCode = strs.SetOf(`.mts .cts .astro .m .mm .cxx .hh .cu .kts .groovy .vb .razor .r .R .jl .pl .pm .erl .ml .elm .nim .cr .d .ada .adb .f90 .cob .pas
		.v .sv .vhd .sol .gd .al .cls .cljs .lisp .el .tcl .bash .psm1`)
	testOnly = strs.SetOf(".feature .bats .robot")
)

// Language names a source file's language, if it is a common one. It is "" for any other file.
func Language(file string) string { return languages[path.Ext(file)] }

// IsProgram reports whether a file is written in a programming language, wherever it lies.
func IsProgram(file string) bool {
	extension := path.Ext(file)
	return languages[extension] != "" || otherCode[extension] || testOnly[extension]
}

var (
	testName   = lazy.MustCompile(`^test_|^conftest$|[._-](test|spec|cy)$|[a-z0-9]Tests?$`)
	testFolder = lazy.MustCompile(`(^|/)(tests?|__tests__|spec|e2e|[^/]+\.(Unit|Integration)?Tests?)/`)
)

// IsTest reports whether a file is a program that tests other code.
func IsTest(file string) bool {
	return testOnly[path.Ext(file)] || IsProgram(file) && HasTestName(file)
}

// HasTestName reports whether a file is named or placed like a test, whatever its language.
func HasTestName(file string) bool {
	// The patterns are slow over thousands of files, and each needs one of these.
	hinted := strs.ContainsAny(file, "test", "Test", "spec", "e2e", "cy.")
	return hinted && (testName.MatchString(Stem(file)) || TestRoot(file) != "")
}

// TestRoot returns the outermost folder of tests that holds file, or "" if there is none.
func TestRoot(file string) string {
	at := testFolder.FindStringIndex(file)
	if at == nil {
		return ""
	}
	return path.Clean(file[:at[1]])
}

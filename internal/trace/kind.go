package trace

import (
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo/survey"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

// Kind is what a file is to a trace.
type Kind int

// The kinds of file.
const (
	// Skipped files cite nothing: prose, samples, lock files, and what is
	// vendored, generated or binary.
	Skipped Kind = iota
	// Support files, such as configuration and data, cite only with @req, since
	// FR-75 there is as likely to be Paris. They need no test.
	Support
	Code
	Test
)

var (
	skippedFolders = strs.SetOf(`vendor node_modules bower_components third_party third-party thirdparty Pods Carthage venv site-packages
		__pycache__ dist testdata fixtures __fixtures__ test-fixtures __snapshots__`)
	skippedExtensions = strs.SetOf(`.md .mdx .markdown .mdc .rst .adoc .asciidoc .txt .org .tex .log .patch .diff .lock .lockb .sum .map .snap .golden .svg
		.png .jpg .jpeg .gif .webp .ico .pdf .zip .gz .tar .jar .class .exe .dll .so .a .o .wasm .woff .woff2 .ttf .mp3 .mp4 .bin .pyc`)
	skippedNames    = strs.SetOf("package-lock.json npm-shrinkwrap.json pnpm-lock.yaml packages.lock.json README CHANGELOG LICENSE")
	generatedEnding = strings.Fields(".min.js .min.css .pb.go .pb.gw.go _pb2.py _pb2_grpc.py .g.cs .g.dart .gen.go _generated.go .Designer.cs")

	// otherCode is source code in the languages that survey has no conventions for.
	otherCode = strs.SetOf(`.mts .cts .astro .m .mm .cxx .hh .cu .kts .groovy .vb .razor .r .R .jl .pl .pm .erl .ml .elm .nim .cr .d .ada .adb .f90 .cob .pas
		.v .sv .vhd .sol .gd .al .cls .cljs .lisp .el .tcl .bash .psm1`)
	testOnly = strs.SetOf(".feature .bats .robot")
)

// KindOf judges a file by its path from the repository's root.
func KindOf(file string) Kind {
	switch {
	case isSkipped(file):
		return Skipped
	case !isProgram(file):
		return Support
	case isTest(file):
		return Test
	}
	return Code
}

func isSkipped(file string) bool {
	dir, name := path.Split(file)
	for folder := range strings.SplitSeq(dir, "/") {
		if skipsFolder(folder) {
			return true
		}
	}
	isSample := (strings.HasPrefix(file, "docs/") || strings.HasPrefix(file, "doc/")) && !isProgram(name)
	return isSample || skippedExtensions[strings.ToLower(path.Ext(name))] || skippedNames[name] || strs.HasAnySuffix(name, generatedEnding...)
}

func isProgram(file string) bool {
	return survey.Language(file) != "" || otherCode[path.Ext(file)] || testOnly[path.Ext(file)]
}

// isTest goes by survey's conventions, which hold in the languages that it does not know as well.
func isTest(file string) bool {
	extension := path.Ext(file)
	// Its patterns are slow over thousands of files, and each needs one of these.
	hinted := strs.ContainsAny(file, "test", "Test", "spec", "e2e", "cy.")
	return testOnly[extension] || hinted && (strings.HasSuffix(file, "_test"+extension) || survey.IsTest(strings.TrimSuffix(file, extension)+".c"))
}

func skipsFolder(name string) bool {
	return skippedFolders[name] || strings.HasPrefix(name, ".") && name != ".github"
}

// opensInlineTests recognises where the tests start in a Rust or Zig source file.
func opensInlineTests(file, line string) bool {
	switch path.Ext(file) {
	case ".rs":
		return strings.Contains(line, "#[cfg(test)]") || strings.Contains(line, "test]") && strings.Contains(line, "#[") || strings.Contains(line, "mod tests {")
	case ".zig":
		return strings.HasPrefix(line, `test "`)
	}
	return false
}

// partOfFeature reports whether a file is one of the documents in a feature's
// folder. Where a spec is kept beside its code, that code is not.
func partOfFeature(dir, file string) bool {
	if !within(dir, file) {
		return false
	}
	return isSkipped(file) || strings.Contains(path.Dir(dir), "spec")
}

func within(dir, name string) bool {
	rest, ok := strings.CutPrefix(name, dir)
	return dir == "." || ok && (rest == "" || rest[0] == '/')
}

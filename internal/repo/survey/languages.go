package survey

import (
	"cmp"
	"path"
	"strings"

	"github.com/specbot-dev/specbot/internal/repo"
	"github.com/specbot-dev/specbot/internal/text/lazy"
	"github.com/specbot-dev/specbot/internal/text/strs"
)

var (
	// schemas declare what programs exchange or store, and change as programs do.
	schemas = strs.SetOf(".proto .thrift .graphql .gql .prisma")
	// markup is written by programmers beside the programs: pages, styles and queries.
	markup = strs.SetOf(".html .htm .css .scss .sass .less .xaml .axaml .cshtml .erb .ejs .hbs .j2 .jinja .twig .liquid .tmpl .tpl .sql")
	// settings are a repository's source only where it has hardly any program, as with Ansible or Helm.
	settings = strs.SetOf(".yml .yaml .toml .xml")
	// assets are never a language, however many there are.
	assets = strs.SetOf(`.json .jsonl .jsonc .ndjson .geojson .csv .tsv .dat .db .sqlite .parquet .npy .pkl .ini .cfg .conf .properties .plist .po .pot .mo .arb .resx .strings
		.bmp .tif .tiff .avif .icns .psd .otf .eot .wav .ogg .flac .m4a .mov .webm .glb .fbx .doc .docx .xls .xlsx .pptx .drawio .mmd .puml .dot
		.meta .asset .prefab .mat .import .uid .csproj .fsproj .sln .props .mod .bak .out .err .example .sample .template`)
)

// learnLanguages returns the extensions that nothing here knows but that have
// so large a share of the files that they must be the repository's source code.
func learnLanguages(files []string) map[string]bool {
	const fewest, smallestShare = 3, 0.05
	counts := map[string]int{}
	programs, total := 0, 0
	for _, file := range files {
		extension := path.Ext(file)
		switch {
		case repo.IsProgram(file):
			programs++
		case extension == "", extension == path.Base(file), schemas[extension], markup[extension], assets[strings.ToLower(extension)], repo.KindOf(file) == repo.Skipped:
			continue
		default:
			counts[extension]++
		}
		total++
	}
	learned := map[string]bool{}
	for extension, n := range counts {
		common := n >= fewest && float64(n) >= smallestShare*float64(total)
		if common && (!settings[extension] || n > 5*programs) {
			learned[extension] = true
		}
	}
	return learned
}

// Language names a source file's language: "Go" if it is a common one, and
// otherwise by its extension, as in ".gleam". It is "" for any other file.
func (r *Repository) Language(file string) string {
	if extension := path.Ext(file); repo.IsProgram(file) || r.learned[extension] {
		return cmp.Or(repo.Language(file), extension)
	}
	return ""
}

// IsSource reports whether a file is in one of the repository's languages, or is a schema or markup.
func (r *Repository) IsSource(file string) bool {
	return r.Language(file) != "" || schemas[path.Ext(file)] || IsMarkup(file)
}

// IsMarkup reports whether a file is a page, a style sheet or a query.
func IsMarkup(file string) bool { return markup[path.Ext(file)] }

// IsTest reports whether a file is source code that tests other code.
func (r *Repository) IsTest(file string) bool {
	return repo.IsTest(file) || !repo.IsProgram(file) && r.IsSource(file) && repo.HasTestName(file)
}

// auxiliaryFolder holds code that is not the product's own, such as mocks and examples.
var auxiliaryFolder = lazy.MustCompile(`(^|/)(testdata|fixtures|__mocks__|mocks|testutils?|[a-z]{5,}test|__snapshots__|examples|samples|migrations|migrate)/`)

// IsAuxiliary reports whether a file lies among mocks, examples, migrations or the like.
func IsAuxiliary(file string) bool {
	// The pattern is slow over thousands of files, and needs one of these.
	return strs.ContainsAny(path.Dir(file), "test", "fixtures", "mocks", "snapshots", "amples", "migrat") && auxiliaryFolder.MatchString(file)
}

// IsCode reports whether file is a program of the product itself.
func (r *Repository) IsCode(file string) bool {
	return r.Language(file) != "" && !r.IsTest(file) && !IsAuxiliary(file)
}

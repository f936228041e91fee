package survey

import (
	"cmp"
	"encoding/json"
	"encoding/xml"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/mod/modfile"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// names is a table of dependencies whose values do not matter.
type names map[string]any

func (n names) sorted() []string { return slices.Sorted(maps.Keys(n)) }

// firstTool returns the first of tools that some dependency's name contains.
func (m manifest) firstTool(tools ...string) string {
	all := strings.ToLower(strings.Join(slices.Concat(m.dependencies, m.development), " "))
	for _, tool := range tools {
		if strings.Contains(all, strings.ToLower(tool)) {
			return tool
		}
	}
	return ""
}

func (m *manifest) addDependency(name string, development bool) {
	switch {
	case development:
		m.development = append(m.development, name)
	case !slices.Contains(m.dependencies, name):
		m.dependencies = append(m.dependencies, name)
	}
}

func runtimeVersion(name, version string) string {
	if version == "" {
		return ""
	}
	return "(" + name + " " + version + ")"
}

func capture(pattern *lazy.Regexp, text string) string {
	if m := pattern.FindStringSubmatch(text); m != nil {
		return m[1]
	}
	return ""
}

func readGoMod(text string, _ func(string) bool) (manifest, error) {
	m := manifest{testTool: "go test", testCommand: "go test ./..."}
	file, err := modfile.ParseLax("go.mod", []byte(text), nil)
	if err != nil {
		return m, err
	}
	if file.Go != nil {
		m.version = file.Go.Version
	}
	for _, require := range file.Require {
		if !require.Indirect {
			m.addDependency(require.Mod.Path, false)
		}
	}
	return m, nil
}

func readCargo(text string, _ func(string) bool) (manifest, error) {
	var file struct {
		Package      names
		Dependencies names
		Workspace    struct{ Dependencies names }
	}
	err := toml.Unmarshal([]byte(text), &file)
	version, _ := file.Package["rust-version"].(string)
	edition, _ := file.Package["edition"].(string)
	m := manifest{version: cmp.Or(version, runtimeVersion("edition", edition)), testTool: "cargo test", testCommand: "cargo test"}
	for _, name := range append(file.Dependencies.sorted(), file.Workspace.Dependencies.sorted()...) {
		m.addDependency(name, false)
	}
	return m, err
}

func readPackageJSON(text string, hasFile func(string) bool) (manifest, error) {
	var file struct {
		Engines                       struct{ Node string }
		Scripts                       struct{ Test string }
		PackageManager                string
		Dependencies, DevDependencies names
	}
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		return manifest{}, err
	}
	m := manifest{version: runtimeVersion("Node.js", file.Engines.Node), dependencies: file.Dependencies.sorted(), development: file.DevDependencies.sorted()}
	tools := []string{"Vitest", "Jest", "Mocha", "Jasmine", "node --test", "bun test", "Playwright", "Cypress"}
	m.testTool = cmp.Or(manifest{development: []string{file.Scripts.Test}}.firstTool(tools...), m.firstTool(tools...))
	if file.Scripts.Test == "" || strings.Contains(file.Scripts.Test, "no test specified") {
		return m, nil
	}
	switch {
	case hasFile("pnpm-lock.yaml") || strings.HasPrefix(file.PackageManager, "pnpm"):
		m.testCommand = "pnpm test"
	case hasFile("yarn.lock") || strings.HasPrefix(file.PackageManager, "yarn"):
		m.testCommand = "yarn test"
	case hasFile("bun.lock") || hasFile("bun.lockb"):
		m.testCommand = "bun run test"
	default:
		m.testCommand = "npm test"
	}
	return m, nil
}

var (
	pythonPackage = lazy.MustCompile(`^\s*([A-Za-z0-9][\w.-]*)\s*(?:[\[<>=!~;@#(]|$)`)
	setupVersion  = lazy.MustCompile(`python_requires\s*=\s*["']([^"']+)`)
	setupRequires = lazy.MustCompile(`(?s)install_requires\s*=\s*\[(.*?["'],?\s*)\]`)
	quoted        = lazy.MustCompile(`["']([^"'\n]+)["']`)
)

func pythonProject(text, version string, requirements []string, hasFile func(string) bool) manifest {
	m := manifest{version: version}
	for _, line := range requirements {
		if name := capture(pythonPackage, line); name != "" && name != "python" {
			m.addDependency(name, strings.HasPrefix(name, "pytest"))
		}
	}
	switch {
	case strings.Contains(text, "pytest") || slices.ContainsFunc([]string{"pytest.ini", "conftest.py", "tests/conftest.py"}, hasFile):
		m.testTool, m.testCommand = "pytest", "pytest"
	case hasFile("manage.py"):
		m.testTool, m.testCommand = "Django's test runner", "python manage.py test"
	}
	return m
}

func readPyproject(text string, hasFile func(string) bool) (manifest, error) {
	var file struct {
		Project struct {
			Python       string `toml:"requires-python"`
			Dependencies []string
		}
		Tool struct{ Poetry struct{ Dependencies names } }
	}
	err := toml.Unmarshal([]byte(text), &file)
	poetry := file.Tool.Poetry.Dependencies
	version, _ := poetry["python"].(string)
	return pythonProject(text, cmp.Or(file.Project.Python, version), append(file.Project.Dependencies, poetry.sorted()...), hasFile), err
}

func readRequirements(text string, hasFile func(string) bool) (manifest, error) {
	return pythonProject(text, "", strings.Split(text, "\n"), hasFile), nil
}

func readSetup(text string, hasFile func(string) bool) (manifest, error) {
	var requirements []string
	for _, m := range quoted.FindAllStringSubmatch(capture(setupRequires, text), -1) {
		requirements = append(requirements, m[1])
	}
	return pythonProject(text, capture(setupVersion, text), requirements, hasFile), nil
}

// decodeXML ignores the encoding that the file declares, since text is decoded already.
func decodeXML(text string, into any) error {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	return decoder.Decode(into)
}

var (
	mavenVersion     = lazy.MustCompile(`<(?:java\.version|maven\.compiler\.(?:release|source))>\s*([\d.]+)`)
	gradleVersion    = lazy.MustCompile(`(?:JavaLanguageVersion\.of\(|jvmToolchain\(|JavaVersion\.VERSION_|sourceCompatibility\s*=\s*["']?)(\d[\d._]*)`)
	gradleDependency = lazy.MustCompile(`(?m)^\s*(implementation|api|runtimeOnly|testImplementation)[\s(]+(?:["'][\w.-]+:([\w.-]+)|libs\.([\w.]+))`)
	jvmTestTools     = []string{"Kotest", "TestNG", "Spock", "JUnit"}
)

func readPOM(text string, hasFile func(string) bool) (manifest, error) {
	var file struct {
		Dependencies []struct {
			Name  string `xml:"artifactId"`
			Scope string `xml:"scope"`
		} `xml:"dependencies>dependency"`
	}
	err := decodeXML(text, &file)
	m := manifest{version: runtimeVersion("JDK", capture(mavenVersion, text)), testCommand: "mvn test"}
	for _, d := range file.Dependencies {
		m.addDependency(d.Name, d.Scope == "test")
	}
	if hasFile("mvnw") {
		m.testCommand = "./mvnw test"
	}
	m.testTool = m.firstTool(jvmTestTools...)
	return m, err
}

func readGradle(text string, hasFile func(string) bool) (manifest, error) {
	m := manifest{version: runtimeVersion("JDK", strings.ReplaceAll(capture(gradleVersion, text), "_", ".")), testCommand: "gradle test"}
	for _, d := range gradleDependency.FindAllStringSubmatch(text, -1) {
		m.addDependency(d[2]+d[3], d[1] == "testImplementation")
	}
	if hasFile("gradlew") {
		m.testCommand = "./gradlew test"
	}
	m.testTool = m.firstTool(jvmTestTools...)
	return m, nil
}

var targetFramework = lazy.MustCompile(`<TargetFrameworks?>\s*([\w.;-]+)`)

func readDotNet(text string, _ func(string) bool) (manifest, error) {
	var file struct {
		Packages []struct {
			Name string `xml:"Include,attr"`
		} `xml:"ItemGroup>PackageReference"`
	}
	err := decodeXML(text, &file)
	m := manifest{version: runtimeVersion("targeting", capture(targetFramework, text)), testCommand: "dotnet test"}
	for _, p := range file.Packages {
		m.addDependency(p.Name, p.Name == "")
	}
	m.testTool = m.firstTool("xUnit", "NUnit", "MSTest")
	return m, err
}

var (
	rubyVersion = lazy.MustCompile(`(?m)^ruby\s+["']([^"']+)`)
	gemName     = lazy.MustCompile(`^\s*gem\s+["']([^"']+)`)
	gemGroup    = lazy.MustCompile(`\bgroups?\b.*:(development|test)\b`)
)

func readGemfile(text string, hasFile func(string) bool) (manifest, error) {
	m := manifest{version: capture(rubyVersion, text)}
	inGroup := false
	for line := range strings.Lines(text) {
		switch name := capture(gemName, line); {
		case name != "":
			m.addDependency(name, inGroup || gemGroup.MatchString(line))
		case gemGroup.MatchString(line):
			inGroup = true
		case strings.TrimSpace(line) == "end":
			inGroup = false
		}
	}
	switch {
	case m.firstTool("RSpec") != "":
		m.testTool, m.testCommand = "RSpec", "bundle exec rspec"
	case hasFile("bin/rails"):
		m.testTool, m.testCommand = "Minitest", "bin/rails test"
	default:
		m.testTool = m.firstTool("Minitest")
	}
	return m, nil
}

func readComposer(text string, _ func(string) bool) (manifest, error) {
	var file struct {
		Require     map[string]string
		Development names `json:"require-dev"`
	}
	err := json.Unmarshal([]byte(text), &file)
	m := manifest{version: file.Require["php"], development: file.Development.sorted()}
	for _, name := range slices.Sorted(maps.Keys(file.Require)) {
		if strings.Contains(name, "/") {
			m.addDependency(name, false)
		}
	}
	m.testTool = m.firstTool("Pest", "PHPUnit")
	if m.testTool != "" {
		m.testCommand = "vendor/bin/" + strings.ToLower(m.testTool)
	}
	return m, err
}

package survey_test

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/specbot-dev/specbot/internal/repo/survey"
)

// scan surveys a tree of the empty files in names, and of one with text if it is given.
func scan(t *testing.T, names string, withText ...string) *survey.Repository {
	t.Helper()
	tree := fstest.MapFS{"link.go": {Mode: fs.ModeSymlink, Data: []byte("/etc/passwd")}}
	for name := range strings.FieldsSeq(names) {
		tree[name] = &fstest.MapFile{}
	}
	for pair := range slices.Chunk(withText, 2) {
		tree[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	repo, err := survey.Scan(tree)
	if err != nil {
		t.Fatal(err)
	}
	return repo
}

func project(t *testing.T, repo *survey.Repository, near string) survey.Project {
	t.Helper()
	p, err := repo.Project(near)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestScanLeavesOutSecretsAndOthersCode(t *testing.T) {
	repo := scan(t, `a/password_reset.go a/token.go .github/CODEOWNERS .env.local deploy/prod.env tls/server.key config/secrets.yml secrets/db.go
		id_rsa api-keys.json app/secrets.py vendor/x/x.go web/node_modules/y/y.js web/app.min.js api/x.pb.go a/wire_gen.go .git/config`)
	if want := []string{".github/CODEOWNERS", "a/password_reset.go", "a/token.go"}; !slices.Equal(repo.Files, want) {
		t.Errorf("got %v, want %v", repo.Files, want)
	}
}

func TestManifests(t *testing.T) {
	for _, tt := range []struct{ files, manifest, text, want string }{
		{"a.go", "go.mod", "module m\ngo 1.23\nrequire (\n\tx.org/pq v1.0.0\n\tx.org/b v1.0.0 // indirect\n)", "Go 1.23 [x.org/pq] [PostgreSQL] go test: go test ./..."},
		{"src/a.ts yarn.lock", "package.json", "\ufeff" + `{"engines": {"node": ">=20"}, "scripts": {"test": "jest"}, "dependencies": {"ioredis": "5"}, "devDependencies": {"vitest": "1"}}`,
			"TypeScript (Node.js >=20) [ioredis] [Redis] Jest: yarn test"},
		{"a.js", "package.json", `{"scripts": {"test": "echo \"Error: no test specified\""}}`, "JavaScript  [] [] : "},
		{"a.py", "pyproject.toml", "[project]\nrequires-python = '>=3.11'\ndependencies = ['flask[async]>=3']\n[tool.pytest.ini_options]", "Python >=3.11 [flask] [] pytest: pytest"},
		{"a.py", "pyproject.toml", "[tool.poetry.dependencies]\npython = '^3.10'\npsycopg = {version = '3'}", "Python ^3.10 [psycopg] [PostgreSQL] : "},
		{"manage.py", "requirements.txt", "# web\r\nDjango==5.0\r\n-r more.txt\r\nhttps://example.org/x.zip\r\n", "Python  [Django] [] Django's test runner: python manage.py test"},
		{"a.py", "setup.py", "setup(python_requires='>=3.9', install_requires=[\n'click>=8',\n], name='x')", "Python >=3.9 [click] [] : "},
		{"src/lib.rs", "Cargo.toml", "[package]\nedition = '2021'\nrust-version.workspace = true\n[dependencies]\nrusqlite = '0.3'", "Rust (edition 2021) [rusqlite] [SQLite] cargo test: cargo test"},
		{"src/main/java/A.java mvnw", "pom.xml", `<?xml version="1.0" encoding="ISO-8859-1"?><project><properties><java.version>21</java.version></properties><dependencies>` +
			`<dependency><artifactId>guava</artifactId></dependency><dependency><artifactId>junit-jupiter</artifactId><scope>test</scope></dependency></dependencies></project>`,
			"Java (JDK 21) [guava] [] JUnit: ./mvnw test"},
		{"src/main/kotlin/A.kt gradlew", "build.gradle.kts", "kotlin { jvmToolchain(17) }\n  implementation(\"io.ktor:ktor-core:2\")\n  testImplementation(libs.kotest)",
			"Kotlin (JDK 17) [ktor-core] [] Kotest: ./gradlew test"},
		{"App/A.cs", "App/App.csproj", `<Project><PropertyGroup><TargetFramework>net8.0</TargetFramework></PropertyGroup><ItemGroup><PackageReference Include="Npgsql"/></ItemGroup></Project>`,
			"C# (targeting net8.0) [Npgsql] [PostgreSQL] : dotnet test"},
		{"app/a.rb", "Gemfile", "ruby '3.3.0'\ngroup :test do\n  gem 'rspec-rails'\nend\ngem 'rails'", "Ruby 3.3.0 [rails] [] RSpec: bundle exec rspec"},
		{"src/A.php", "composer.json", `{"require": {"php": "^8.2", "ext-json": "*", "slim/slim": "4"}, "require-dev": {"phpunit/phpunit": "11"}}`, "PHP ^8.2 [slim/slim] [] PHPUnit: vendor/bin/phpunit"},
	} {
		p := project(t, scan(t, tt.files, tt.manifest, tt.text), ".")
		if got := fmt.Sprintf("%s %s %v %v %s: %s", p.Language, p.Version, p.Dependencies, p.Storage, p.TestTool, p.TestCommand); got != tt.want || p.Unreadable {
			t.Errorf("%s: got %q (unreadable: %v), want %q", tt.manifest, got, p.Unreadable, tt.want)
		}
	}
}

func TestAMalformedManifestIsSaidToBe(t *testing.T) {
	if p := project(t, scan(t, "a.ts", "package.json", "{"), "."); !p.Unreadable || p.Language != "TypeScript" {
		t.Errorf("got %+v", p)
	}
}

func TestProjectInAMonorepo(t *testing.T) {
	repo := scan(t, "package.json go.mod a.go b/b.go c/c.go web/package.json web/src/a.ts web/gen.go tools/x.py testdata/m/go.mod")
	for near, want := range map[string]string{".": "go.mod", "web/src": "web/package.json", "web/src/a.ts": "web/package.json", "web/gen.go": "go.mod", "tools/x.py": ""} {
		if got := project(t, repo, near).Manifest; got != want {
			t.Errorf("%s belongs to %q, want %q", near, got, want)
		}
	}
}

func TestConventions(t *testing.T) {
	for _, tt := range []struct{ files, source, test string }{
		{"go.mod internal/a/a.go", "internal/loanrenewal/loanrenewal.go", "internal/loanrenewal/loanrenewal_test.go"},
		{"go.mod main.go", "loan_renewal.go", "loan_renewal_test.go"},
		{"package.json vite.config.ts src/bookList.ts src/bookList.spec.ts", "src/loanRenewal.ts", "src/loanRenewal.spec.ts"},
		{"package.json src/a-b.js src/__tests__/a-b.test.js", "src/loan-renewal.js", "src/__tests__/loan-renewal.test.js"},
		{"pyproject.toml src/shelf/a.py src/shelf/b.py tests/conftest.py tests/unit/test_a.py", "src/shelf/loan_renewal.py", "tests/unit/test_loan_renewal.py"},
		{"Cargo.toml src/lib.rs src/x/a.rs src/x/b.rs", "src/loan_renewal.rs", "tests/loan_renewal.rs"},
		{"pom.xml src/main/java/org/shelf/Book.java src/test/java/org/shelf/BookTest.java", "src/main/java/org/shelf/LoanRenewal.java", "src/test/java/org/shelf/LoanRenewalTest.java"},
		{"Shelf/Shelf.csproj Shelf/Book.cs Shelf.Tests/BookTests.cs", "Shelf/LoanRenewal.cs", "Shelf.Tests/LoanRenewalTests.cs"},
		{"Gemfile config/a.rb app/models/book.rb spec/jobs/x_spec.rb spec/models/book_spec.rb", "app/models/loan_renewal.rb", "spec/models/loan_renewal_spec.rb"},
		{"composer.json", "src/LoanRenewal.php", "tests/LoanRenewalTest.php"},
		{"README.md", "", ""},
	} {
		repo := scan(t, tt.files)
		if test := repo.TestFor(project(t, repo, "."), tt.source); test != tt.test {
			t.Errorf("among %s: got %s, want %s", tt.files, test, tt.test)
		}
	}
}

func TestAnExistingTestIsFound(t *testing.T) {
	repo := scan(t, "setup.py shelf/loans.py tests/test_a.py tests/deep/test_loans.py")
	if got := repo.TestFor(project(t, repo, "."), "shelf/loans.py"); got != "tests/deep/test_loans.py" {
		t.Errorf("got %s", got)
	}
}

func TestALanguageIsKnownByItsShare(t *testing.T) {
	for files, want := range map[string]string{
		"src/a.gleam src/b.gleam src/c.gleam run.sh":          ".gleam",
		"app/a.al app/b.al":                                   ".al",
		"roles/a.yml roles/b.yml roles/c.yml":                 ".yml",
		"main.go ci/a.yml ci/b.yml ci/c.yml":                  "Go",
		"main.go a.csv b.csv c.csv d.json e.json f.json x.md": "Go",
		"examples/a.py":                                       "Python",
		"a.gleam b.gleam":                                     "",
	} {
		if got := project(t, scan(t, files), ".").Language; got != want {
			t.Errorf("among %s: got %q, want %q", files, got, want)
		}
	}
	repo := scan(t, "src/a.gleam src/b.gleam test/a_test.gleam")
	if !repo.IsTest("test/a_test.gleam") || !repo.IsCode("src/a.gleam") {
		t.Error("an unknown language's tests are not told from its code")
	}
}

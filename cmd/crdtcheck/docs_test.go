package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// reader follows a page of the docs in a folder, as its reader would.
type reader struct {
	*testing.T
	root, dir string
}

func newReader(t *testing.T) reader {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the docs' commands need a POSIX shell")
	}
	t.Parallel()
	root, err := filepath.Abs(filepath.Join("..", ".."))
	if err != nil {
		t.Fatal(err)
	}
	return reader{t, root, t.TempDir()}
}

func (r reader) read(path ...string) string {
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		r.Fatal(err)
	}
	return string(text)
}

func (r reader) write(name, text string) {
	if err := os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o644); err != nil {
		r.Fatal(err)
	}
}

// run runs a command and compares its output, ignoring indentation. A line "..." stands for any lines.
func (r reader) run(command, want string) {
	r.Helper()
	cmd := exec.Command("sh", "-c", command)
	cmd.Dir, cmd.Env = r.dir, append(os.Environ(), "CRDTCHECK="+r.root, "GOBIN="+r.TempDir(), "GOWORK=", "GOFLAGS=-buildvcs=false")
	if strings.Contains(command, " ./") {
		cmd.Dir = r.root // it names a package of the clone
	}
	output, err := cmd.CombinedOutput()
	pattern := `\A`
	for line := range strings.Lines(want) {
		if line = strings.TrimSpace(line); line == "..." {
			pattern += `(?:.*\n)*`
		} else {
			pattern += `[ \t]*` + regexp.QuoteMeta(line) + `[ \t]*\n`
		}
	}
	if !regexp.MustCompile(pattern+`\z`).Match(output) || (err != nil) != strings.Contains(want, "FAIL") {
		r.Fatalf("%s (%v) printed\n%s\nbut the page shows\n%s", command, err, output, want)
	}
}

var fenced = regexp.MustCompile("(?s)```(console|go|diff)\n(.*?)```")

// follow runs the console blocks, writes the Go blocks that begin with a file name, and applies the diffs.
func (r reader) follow(page string) (commands int) {
	for _, block := range fenced.FindAllStringSubmatch(r.read(r.root, page), -1) {
		first, rest, _ := strings.Cut(block[2], "\n")
		switch name := strings.TrimLeft(first, "/- "); {
		case block[1] == "go" && strings.HasSuffix(name, ".go"):
			r.write(name, rest)
		case block[1] == "diff":
			r.patch(name, rest)
		case block[1] == "console":
			for _, exchange := range strings.Split("\n"+block[2], "\n$ ")[1:] {
				// "go test ./..." is what runs this.
				if command, want, _ := strings.Cut(exchange, "\n"); !strings.HasPrefix(command, "go test ./...") {
					r.run(command, want)
					commands++
				}
			}
		}
	}
	return commands
}

func (r reader) patch(name, diff string) {
	var before, after string
	for line := range strings.Lines(diff) {
		if line[0] != '+' {
			before += line[1:]
		}
		if line[0] != '-' {
			after += line[1:]
		}
	}
	text := r.read(r.dir, name)
	if strings.Count(text, before) != 1 {
		r.Fatalf("the diff does not apply to %s", name)
	}
	r.write(name, strings.Replace(text, before, after, 1))
}

func TestReadme(t *testing.T) {
	r := newReader(t)
	if commands := r.follow("README.md"); commands != 4 {
		t.Errorf("ran %d commands, want 4", commands)
	}
	if r.read(r.dir, "results", "counterexample.svg") != r.read(r.root, "docs", "images", "counterexample.svg") {
		t.Error("docs/images/counterexample.svg is not what `check paper-state --out DIR` draws")
	}
	// A workspace, unlike go mod tidy, needs no network.
	r.run(`go mod init example.com/orset && go work init . "$CRDTCHECK" && go test -v .`, "...\nPASS  orset.orSet: spec (add-wins), convergence\n...")
}

func TestTutorial(t *testing.T) {
	if commands := newReader(t).follow("docs/tutorial.md"); commands != 6 {
		t.Errorf("ran %d commands, want 6", commands)
	}
}

func TestCustomCommandLine(t *testing.T) {
	r := newReader(t)
	r.run("go run ./examples/custom-cli identify blocklist --ops 3 | tr -s ' '", "specification met evidence\nbanned-for-good yes holds on 3,917 histories of add, removeForGood\n...")
}

func TestGoPage(t *testing.T) {
	r := newReader(t)
	r.follow("docs/go.md")
	r.run(`go mod init example.com/counter && go work init . "$CRDTCHECK" && go test`, "...\nPASS\n...")
}

func TestExamplesThatOpenPages(t *testing.T) {
	r := newReader(t)
	for _, page := range []string{"audit", "concepts", "search", "specifications"} {
		if r.follow("docs/"+page+".md") == 0 {
			t.Errorf("ran no command of docs/%s.md", page)
		}
	}
}

// The page links to every schedule, and shows whole those whose link ends in a colon.
func TestFindingsShowTheSchedulesInTestdata(t *testing.T) {
	r := newReader(t)
	paths, _ := filepath.Glob(filepath.Join(r.root, "testdata", "findings", "*.schedule"))
	page := r.read(r.root, "docs", "findings.md")
	for _, path := range paths {
		steps := strings.Join(regexp.MustCompile(`(?m)^r\d.*\n`).FindAllString(r.read(path), -1), "")
		_, after, linked := strings.Cut(page, "/"+filepath.Base(path)+")")
		if !linked || strings.HasPrefix(after, ":") && !strings.HasPrefix(after, ":\n\n```\n"+steps+"```") {
			t.Errorf("docs/findings.md does not show %s", filepath.Base(path))
		}
	}
}

var (
	codeBlock    = regexp.MustCompile("(?s)```.*?```")
	relativeLink = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading      = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor  = regexp.MustCompile(`[^\pL\pN _-]`)
)

// prose is a page without its code blocks.
func (r reader) prose(page string) string { return codeBlock.ReplaceAllString(r.read(page), "") }

// anchors names the headings of a page as GitHub does.
func (r reader) anchors(page string) (anchors []string) {
	for _, title := range heading.FindAllStringSubmatch(r.prose(page), -1) {
		anchors = append(anchors, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
	}
	return anchors
}

func TestLinksInDocsLeadSomewhere(t *testing.T) {
	r := newReader(t)
	for _, pattern := range []string{"README.md", "docs/*.md", "impls/kits/*/README.md", "testdata/*/README.md"} {
		pages, _ := filepath.Glob(filepath.Join(r.root, pattern))
		if len(pages) == 0 {
			t.Errorf("no page matches %s", pattern)
		}
		for _, page := range pages {
			for _, link := range relativeLink.FindAllStringSubmatch(r.prose(page), -1) {
				target, anchor := page, link[2]
				if link[1] != "" {
					target = filepath.Join(filepath.Dir(page), link[1])
				}
				if _, err := os.Stat(target); err != nil {
					t.Errorf("%s: %v", page, err)
				} else if anchor != "" && !slices.Contains(r.anchors(target), anchor) {
					t.Errorf("%s: %s has no heading #%s", page, target, anchor)
				}
			}
		}
	}
}

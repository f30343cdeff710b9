package report

import (
	"bytes"
	"fmt"
	"go/parser"
	"go/token"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/report/internal/outdir"
)

// SaveOptions are the options of [Report.Save].
type SaveOptions struct {
	// Replayed is the path of the schedule that this run replayed, if any. It
	// is left as it is even if it lies in the folder.
	Replayed string
	// Page, if not empty, is saved as counterexample.html, for a report that has no trace to draw.
	Page []byte
	// GoTest shapes counterexample_test.go.
	GoTest GoTestOptions
	// Notify, if set, is told in one line of each file that was moved aside.
	Notify func(message string)
}

const (
	scheduleFile = "counterexample.schedule"
	goTestFile   = "counterexample_test.go"
)

// savedNames matches every name that some run may write.
var savedNames = regexp.MustCompile(
	`^(report\.json|junit\.xml|counterexample(_test\.go|\.(html|svg|mmd|shiviz\.log)|(-[0-9]+|-replayed)?(-against)?\.schedule))$`)

// Save writes the report and its exports into dir, which it creates.
//
// It removes the files that an earlier Save left, so that none is taken for
// this run's. A file of such a name that Save did not write, or that was
// edited since, is not lost: it is renamed to NAME.kept.
func (r *Report) Save(dir string, o SaveOptions) error {
	files, err := r.render(dir, o)
	if err != nil {
		return err
	}
	folder := outdir.Folder{Path: dir, Names: savedNames, Spare: o.Replayed, InUse: goTestFile, Notify: o.Notify}
	if text, failed := files[scheduleFile]; failed && folder.Spares(scheduleFile) {
		if replayed, err := os.ReadFile(o.Replayed); err != nil || !bytes.Equal(replayed, text) {
			files["counterexample-replayed.schedule"] = text
		}
	}
	return folder.Replace(files)
}

// render makes every file in memory, so that an error leaves the folder alone.
func (r *Report) render(dir string, o SaveOptions) (map[string][]byte, error) {
	writers := map[string]func(io.Writer) error{"report.json": r.WriteJSON, "junit.xml": r.writeOwnJUnit}
	if r.traces() != nil {
		writers["counterexample.html"] = r.WriteHTML
		writers["counterexample.svg"] = r.WriteSVG
		writers["counterexample.mmd"] = r.WriteMermaid
		writers["counterexample.shiviz.log"] = r.WriteShiViz
	}
	files := map[string][]byte{}
	if len(o.Page) > 0 {
		files["counterexample.html"] = o.Page
	}
	if c := r.Counterexample; c != nil && c.Text != "" {
		c.addSchedules(files, "counterexample")
		if r.Command != "audit" {
			if o.GoTest.Package == "" {
				o.GoTest.Package = testPackageOf(dir)
			}
			writers[goTestFile] = func(w io.Writer) error { return r.WriteGoTest(w, o.GoTest) }
		}
	}
	for i, other := range r.Others {
		other.addSchedules(files, fmt.Sprintf("counterexample-%d", i+2))
	}
	for name, write := range writers {
		var content bytes.Buffer
		if err := write(&content); err != nil {
			return nil, fmt.Errorf("cannot make %s: %w", name, err)
		}
		files[name] = content.Bytes()
	}
	return files, nil
}

func (c *Counterexample) addSchedules(files map[string][]byte, stem string) {
	files[stem+".schedule"] = []byte(c.Text)
	if c.Against != nil {
		files[stem+"-against.schedule"] = []byte(c.Against.Text)
	}
}

// testPackageOf returns the package that a test needs in order to compile
// beside the Go files in dir, or "" if there are none.
func testPackageOf(dir string) string {
	entries, _ := os.ReadDir(dir) // a folder that is not there yet has no Go files
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasSuffix(name, ".go") || name == goTestFile || name[0] == '.' || name[0] == '_' {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, parser.PackageClauseOnly|parser.ParseComments)
		if err != nil || len(file.Comments) > 0 && file.Comments[0].List[0].Text == "//go:build ignore" {
			continue
		}
		return strings.TrimSuffix(file.Name.Name, "_test") + "_test"
	}
	return ""
}

package report_test

import (
	"fmt"
	"go/format"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

const module = "github.com/crdtcheck/crdtcheck"

func goTest(t *testing.T, r *report.Report, o report.GoTestOptions) string {
	t.Helper()
	source := render(t, func(w io.Writer) error { return r.WriteGoTest(w, o) })
	if string(must(format.Source([]byte(source)))) != source {
		t.Errorf("not gofmt-clean:\n%s", source)
	}
	return source
}

func TestGeneratedTestsRunInAnotherModule(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles a module")
	}
	dir, root := t.TempDir(), must(filepath.Abs("../.."))
	requirements := strings.Replace(string(must(os.ReadFile(root+"/go.mod"))), module, "example.com/user", 1)
	put(t, dir, "go.mod", fmt.Sprintf("%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", requirements, module, root))
	put(t, dir, "go.sum", string(must(os.ReadFile(root+"/go.sum"))))
	put(t, dir, "shop.go", "package shop\n")

	r := failure(t)
	save(t, r, dir, report.SaveOptions{GoTest: report.GoTestOptions{Builtin: true}})
	faulty := contents(t, dir)["counterexample_test.go"]
	if strings.Count(faulty, "paper-state") != 1 {
		t.Errorf("the set should be named once:\n%s", faulty)
	}
	add := func(name, source string) {
		put(t, dir, name+"_test.go", strings.Replace(source, "TestCounterexample", "Test"+name, 1))
	}
	blank := report.GoTestOptions{Package: "shop_test"}
	expression := report.GoTestOptions{Package: "shop", SetExpr: "corrected.State()", Imports: []string{module + "/impls/corrected"}}
	add("Fixed", strings.Replace(faulty, "paper-state", "corrected-state", 1))
	add("Expression", goTest(t, r, expression))
	add("Awkward", goTest(t, awkwardRuns(t)[0], expression))
	add("Blank", goTest(t, awkwardRuns(t)[1], blank))
	r.Counterexample.Text = strings.Replace(r.Counterexample.Text, "paper-state", `exec:./missing "a b"`, 1)
	add("Adapter", goTest(t, r, blank))

	command := exec.CommandContext(t.Context(), "go", "test", "-v", "-vet=off", "-ldflags=-s -w", ".")
	command.Dir, command.Env = dir, append(os.Environ(), "GOWORK=off", "GOPROXY=off")
	output, _ := command.CombinedOutput() // some of the tests must fail
	contains(t, string(output), "--- FAIL: TestCounterexample_", "r1 merge r2", "--- PASS: TestFixed_", "--- PASS: TestExpression_",
		"--- PASS: TestAwkward_", "--- FAIL: TestBlank_", "has no set yet", "--- FAIL: TestAdapter_", "./missing")
}

func TestGoTestRefusesBadOptions(t *testing.T) {
	for _, o := range []report.GoTestOptions{{Package: "my-package"}, {SetExpr: "New("}} {
		if err := failure(t).WriteGoTest(io.Discard, o); err == nil {
			t.Errorf("%+v: no error", o)
		}
	}
	if err := pass(t).WriteGoTest(io.Discard, report.GoTestOptions{}); err == nil {
		t.Error("a pass gave a test")
	}
}

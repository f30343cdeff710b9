package report

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"go/format"
	"go/token"
	"io"
	"strconv"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

const module = "github.com/crdtcheck/crdtcheck"

// GoTestOptions say where a regression test goes and how it gets its set. A
// set named exec:COMMAND needs nothing. For a Go set with neither Builtin nor
// SetExpr, the test has a marked blank and fails until that is filled in.
type GoTestOptions struct {
	// Package is the test's package. If empty, it is counterexample_test, or in
	// [Report.Save] the external test package of the Go files in the folder.
	Package string
	// Builtin says that the set's name is a built-in's.
	Builtin bool
	// SetExpr is a Go expression that gives the impls.Set, and Imports lists
	// the packages that it needs.
	SetExpr string
	Imports []string
}

// WriteGoTest writes a Go test that runs the counterexample's schedule, and
// fails for as long as the set breaks a property on it.
func (r *Report) WriteGoTest(w io.Writer, o GoTestOptions) error {
	if r.Counterexample == nil {
		return errors.New("the report holds no counterexample to make a test of")
	}
	pkg := cmp.Or(o.Package, "counterexample_test")
	if !token.IsIdentifier(pkg) {
		return fmt.Errorf("%q is not a Go package name", pkg)
	}
	schedule, err := history.ParseSchedule("counterexample", strings.NewReader(r.Counterexample.Text))
	if err != nil {
		return err
	}
	setup, imports := o.obtainSet(cmp.Or(schedule.Set, r.Set))
	// The set is named once, so that one edit points the test at another.
	schedule.Set = ""
	text := schedule.String()
	// Tests of different counterexamples can share a package.
	id := sha256.Sum256([]byte(r.Counterexample.Text))
	source, err := format.Source(fmt.Appendf(nil, `package %s

import (
"testing"

%s
)

// A counterexample that crdtcheck found, to the property %q.
func TestCounterexample_%x(t *testing.T) {
%s
explore.TestSchedule(t, set, %s)
}
`, pkg, strings.Join(convert(imports, strconv.Quote), "\n"), r.Counterexample.Property, id[:4], setup, rawString("\n"+text)))
	if err != nil {
		return fmt.Errorf("the set's expression %q is not Go: %w", o.SetExpr, err)
	}
	_, err = w.Write(source)
	return err
}

// obtainSet gives the statements that define set, and the test's imports.
func (o GoTestOptions) obtainSet(name string) (string, []string) {
	const orFail = "\nif err != nil {\nt.Fatal(err)\n}"
	imports := []string{module + "/explore"}
	command, isAdapter := strings.CutPrefix(name, "exec:")
	switch {
	case o.SetExpr != "":
		return "set := " + o.SetExpr, append(imports, o.Imports...)
	case isAdapter:
		return "// go test runs the command in this file's folder.\nconst command = " + strconv.Quote(command) +
			"\n\nset, err := adapter.Command(command)" + orFail, append(imports, module+"/impls/adapter")
	case o.Builtin:
		return "const setName = " + strconv.Quote(name) +
			"\n\nset, err := builtin.Lookup(setName)" + orFail, append(imports, module+"/impls/builtin")
	}
	return "var set impls.Set // Fill in: the set " + strconv.Quote(name) +
		".\nif set == nil {\nt.Fatal(\"this test has no set yet: fill it in above\")\n}", append(imports, module+"/impls")
}

// rawString quotes a schedule, which holds no control character but newlines.
func rawString(text string) string {
	return "`" + strings.ReplaceAll(text, "`", "` + \"`\" + `") + "`"
}

package report_test

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

const (
	always   = "junit.xml report.json"
	drawings = "counterexample.html counterexample.mmd counterexample.shiviz.log counterexample.svg"
)

func save(t *testing.T, r *report.Report, dir string, o report.SaveOptions) {
	t.Helper()
	if err := r.Save(dir, o); err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
		t.Fatal(err)
	}
	return path
}

// contents reads the files of a folder, but not the hidden ones.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	for _, entry := range must(os.ReadDir(dir)) {
		if entry.Name()[0] != '.' {
			files[entry.Name()] = string(must(os.ReadFile(filepath.Join(dir, entry.Name()))))
		}
	}
	return files
}

func holds(t *testing.T, dir string, names ...string) map[string]string {
	t.Helper()
	files := contents(t, dir)
	got, want := slices.Sorted(maps.Keys(files)), strings.Fields(strings.Join(names, " "))
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
	return files
}

func TestSaveLeavesOnlyThisRunsFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	r := comparison(t)
	r.Others = []*report.Counterexample{failure(t).Counterexample}
	save(t, r, dir, report.SaveOptions{})
	files := holds(t, dir, always, drawings,
		"counterexample.schedule counterexample-against.schedule counterexample-2.schedule counterexample_test.go")
	if files["counterexample.schedule"] != r.Counterexample.Text || files["counterexample-against.schedule"] != r.Counterexample.Against.Text {
		t.Error("the schedules are not the report's")
	}
	contains(t, files["junit.xml"], `failures="1"`)

	audit := failure(t)
	audit.Command = "audit"
	save(t, audit, dir, report.SaveOptions{})
	holds(t, dir, always, drawings, "counterexample.schedule")

	save(t, pass(t), dir, report.SaveOptions{})
	contains(t, holds(t, dir, always, drawings)["junit.xml"], `failures="0" errors="0"`)

	save(t, &report.Report{Verdict: report.Incomplete}, dir, report.SaveOptions{})
	contains(t, holds(t, dir, always)["junit.xml"], `errors="1"`)
}

func TestSaveAFailureBeforeTheFirstStep(t *testing.T) {
	dir := t.TempDir()
	save(t, failureAtTheStart(t), dir, report.SaveOptions{})
	files := holds(t, dir, always, drawings, "counterexample.schedule counterexample_test.go")
	for _, name := range []string{"junit.xml", "counterexample.svg", "counterexample.mmd"} {
		contains(t, files[name], "r1 reads {ghost}")
	}
}

func TestSaveSparesTheReplayedSchedule(t *testing.T) {
	dir := t.TempDir()
	r := failure(t)
	o := report.SaveOptions{Replayed: dir + "/./counterexample.schedule"}
	save(t, r, dir, report.SaveOptions{})
	save(t, r, dir, o)
	holds(t, dir, always, drawings, "counterexample.schedule counterexample_test.go")

	other := replay(t, "or-set", "r1 add a; r1 expect {}")
	save(t, other, dir, o)
	files := holds(t, dir, always, drawings, "counterexample.schedule counterexample-replayed.schedule counterexample_test.go")
	if files["counterexample.schedule"] != r.Counterexample.Text || files["counterexample-replayed.schedule"] != other.Counterexample.Text {
		t.Error("a schedule was lost")
	}

	save(t, pass(t), dir, o)
	holds(t, dir, always, drawings, "counterexample.schedule")
	save(t, pass(t), dir, report.SaveOptions{})
	holds(t, dir, always, drawings)
}

func TestSaveLosesNothingThatItDidNotWrite(t *testing.T) {
	dir := t.TempDir()
	save(t, failure(t), dir, report.SaveOptions{})
	mine := []string{"notes.txt", "counterexample.schedule", "report.json", "report.json.kept", "counterexample_test.go"}
	for _, name := range mine {
		put(t, dir, name, "my "+name)
	}
	var told []string
	save(t, pass(t), dir, report.SaveOptions{Notify: func(message string) { told = append(told, message) }})
	now := []string{"notes.txt", "counterexample.schedule.kept", "report.json.kept-2", "report.json.kept", "counterexample_test.go"}
	files := holds(t, dir, append(now, always, drawings)...)
	for i, name := range now {
		if files[name] != "my "+mine[i] {
			t.Errorf("%s holds %q", name, files[name])
		}
	}
	contains(t, strings.Join(told, "\n"), "counterexample.schedule.kept", "report.json.kept-2")

	save(t, failure(t), dir, report.SaveOptions{})
	contains(t, contents(t, dir)["counterexample_test.go.kept"], "my counterexample_test.go")
}

func TestSaveReportsAFolderThatCannotBeMade(t *testing.T) {
	if err := pass(t).Save(put(t, t.TempDir(), "file", ""), report.SaveOptions{}); err == nil {
		t.Error("no error")
	}
}

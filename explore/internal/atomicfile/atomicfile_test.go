package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestTheOldFileIsReplacedNotOverwritten(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(Write(path, []byte("old")), os.Link(path, link), Write(path, []byte("new"))); err != nil {
		t.Fatal(err)
	}
	now, _ := os.ReadFile(path)
	before, _ := os.ReadFile(link)
	if string(now) != "new" || string(before) != "old" {
		t.Errorf("the file holds %q, and the one that it replaced %q", now, before)
	}
}

func TestAFailureLeavesNoDraft(t *testing.T) {
	dir := t.TempDir()
	if err := os.MkdirAll(filepath.Join(dir, "folder", "full"), 0o755); err != nil {
		t.Fatal(err)
	}
	err := Write(filepath.Join(dir, "folder"), nil)
	if entries, _ := os.ReadDir(dir); err == nil || len(entries) != 1 {
		t.Errorf("error %v, with %v left", err, entries)
	}
}

// Package outdir replaces one run's files in a folder with another's, and
// loses nothing that a person put there.
package outdir

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/atomicfile"
)

// ledgerFile lists what the last run wrote, as sha256sum would. Only a file
// that is listed there unchanged may be deleted or overwritten.
const ledgerFile = ".crdtcheck-files"

// Folder is an output folder.
type Folder struct {
	Path string
	// Names matches the files that runs write. No other is touched.
	Names *regexp.Regexp
	// Spare is the path of a file that is never touched.
	Spare string
	// InUse names a file that works where it lies. Once edited, it is moved
	// only to make room for a new one.
	InUse string
	// Notify, if set, hears of each file that is moved aside.
	Notify func(message string)
}

// Spares reports whether the file of this name is the one to be left alone.
func (f Folder) Spares(name string) bool {
	spare, err := os.Stat(f.Spare)
	if err != nil {
		return false
	}
	file, err := os.Stat(filepath.Join(f.Path, name))
	return err == nil && os.SameFile(spare, file)
}

// Replace clears out the files of earlier runs and then writes these. In that
// order, an interruption cannot leave a mixture of two runs.
func (f Folder) Replace(files map[string][]byte) error {
	if err := os.MkdirAll(f.Path, 0o777); err != nil {
		return err
	}
	ledger, err := f.clear(files)
	if err != nil {
		return err
	}
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(files)), f.Spares)
	for _, name := range names {
		ledger += ledgerLine(name, files[name])
	}
	if err := f.write(ledgerFile, []byte(ledger)); err != nil {
		return err
	}
	for _, name := range names {
		if err := f.write(name, files[name]); err != nil {
			return err
		}
	}
	return nil
}

func (f Folder) write(name string, content []byte) error {
	return atomicfile.Write(filepath.Join(f.Path, name), content)
}

func ledgerLine(name string, content []byte) string {
	return fmt.Sprintf("%x  %s\n", sha256.Sum256(content), name)
}

// clear makes room for files, and returns what still holds of the old ledger.
func (f Folder) clear(files map[string][]byte) (remaining string, err error) {
	entries, err := os.ReadDir(f.Path)
	if err != nil {
		return "", err
	}
	// Without a ledger nothing counts as ours, which is the safe side.
	ledger, _ := os.ReadFile(filepath.Join(f.Path, ledgerFile))
	for _, entry := range entries {
		name := entry.Name()
		if !f.Names.MatchString(name) {
			continue
		}
		line := f.currentLine(entry)
		ours := line != "" && strings.Contains(string(ledger), line)
		next, needed := files[name]
		switch {
		case f.Spares(name):
			if ours {
				remaining += line
			}
		case ours || needed && line == ledgerLine(name, next):
			err = os.Remove(filepath.Join(f.Path, name))
		case needed || name != f.InUse:
			err = f.moveAside(name)
		}
		// Shards that share a folder may clear it at the same moment.
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return "", err
		}
	}
	return remaining, nil
}

// currentLine is the ledger's line for a file as it is now, or "" if it has none.
func (f Folder) currentLine(entry fs.DirEntry) string {
	if !entry.Type().IsRegular() {
		return ""
	}
	content, err := os.ReadFile(filepath.Join(f.Path, entry.Name()))
	if err != nil {
		return ""
	}
	return ledgerLine(entry.Name(), content)
}

func (f Folder) moveAside(name string) error {
	path := filepath.Join(f.Path, name)
	kept := path + ".kept"
	for n := 2; exists(kept); n++ {
		kept = fmt.Sprintf("%s.kept-%d", path, n)
	}
	if err := os.Rename(path, kept); err != nil {
		return err
	}
	if f.Notify != nil {
		f.Notify(fmt.Sprintf("%q was edited, or not written by crdtcheck, so it is kept as %s", path, filepath.Base(kept)))
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

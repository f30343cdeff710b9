// Package adapter checks a set written in any language. It speaks the protocol of
// docs/adapters.md, one JSON object per line each way, with a subprocess or with a
// test that listens on a port.
package adapter

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/impls"
)

// Command returns the set behind a command line, such as "node set.js". The
// line is split into words as a POSIX shell would split it, but no shell runs
// and nothing is expanded. Each session has a process of its own.
//
// Messages are of type [encoding/json.RawMessage]. Closing a session returns
// an error if the adapter turns out to have written more answers than it was
// asked for.
func Command(line string) (impls.Set, error) {
	c := &command{name: name(line)}
	var err error
	if c.words, err = splitWords(line); err != nil {
		return nil, c.errorf("cannot be run: %w", err)
	}
	if len(c.words) == 0 {
		return nil, errors.New(`exec: needs a command, as in "exec:node set.js"`)
	}
	if c.path, err = findProgram(c.words[0]); err != nil {
		return nil, c.errorf("cannot be run: %w", err)
	}
	c.filesHash = sync.OnceValue(func() xxh3.Uint128 {
		return hashFiles(append([]string{c.path}, c.words[1:]...))
	})
	return c, nil
}

type command struct {
	name
	words     []string
	path      string
	filesHash func() xxh3.Uint128
}

func (c *command) Open(callTimeout time.Duration) (impls.Session, error) {
	files := c.filesHash()
	p, err := start(c.path, c.words)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, c.errorf("cannot be run: %w (is the interpreter on its #! line installed?)", err)
	} else if err != nil {
		return nil, c.errorf("cannot be run: %w", err)
	}
	s := newSession(c.name, p, callTimeout)
	answer, err := s.greet("")
	if err != nil {
		return nil, err
	}
	s.info.Name = "exec:" + string(c.name)
	s.info.Build = fmt.Sprintf("%x", xxh3.Hash128(fmt.Appendf(nil, "%q %x %#v", c.words, files, answer)).Bytes())
	return s, nil
}

// name is how errors refer to an adapter.
type name string

func (n name) errorf(format string, args ...any) error {
	return fmt.Errorf("the adapter `%s` %w", excerpt([]byte(n)), fmt.Errorf(format, args...))
}

func findProgram(name string) (string, error) {
	path, err := exec.LookPath(name)
	if err == nil {
		return path, nil
	}
	shown := printable(name)
	file, statErr := os.Stat(name)
	switch {
	case statErr == nil && file.IsDir():
		return "", fmt.Errorf("%s is a directory", shown)
	case errors.Is(err, fs.ErrPermission):
		return "", fmt.Errorf("%s is not executable (permission denied); use chmod +x, or put its interpreter first", shown)
	case statErr == nil:
		return "", fmt.Errorf("command not found: %s; for the file here, write ./%[1]s or put its interpreter first", shown)
	case strings.Contains(name, "="):
		return "", fmt.Errorf("command not found: %s; to set a variable, write env %[1]s COMMAND", shown)
	}
	return "", fmt.Errorf("command not found: %s", shown)
}

// hashFiles hashes the contents of those paths that are regular files. An
// argument that cannot be read is taken not to be one.
func hashFiles(paths []string) xxh3.Uint128 {
	hash := xxh3.New()
	for i, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if file, err := os.Open(path); err == nil {
			size, _ := io.Copy(hash, file)
			fmt.Fprintf(hash, "\x00%d %d\x00", i, size)
			_ = file.Close()
		}
	}
	return hash.Sum128()
}

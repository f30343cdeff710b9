package adapter

import (
	"errors"
	"os"
	"os/exec"
	"sync"
	"time"
)

// process is a running adapter and its pipes.
type process struct {
	cmd           *exec.Cmd
	stdin, stdout *os.File
	stderr        tail
	// exited is closed once the adapter is reaped and stderr is complete.
	exited chan struct{}
	// kill ends the adapter and all that it started.
	kill func()
}

func start(path string, words []string) (*process, error) {
	childIn, stdin, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer closeAll(childIn)
	stdout, childOut, err := os.Pipe()
	if err != nil {
		closeAll(stdin)
		return nil, err
	}
	defer closeAll(childOut)

	p := &process{stdin: stdin, stdout: stdout, exited: make(chan struct{})}
	p.cmd = &exec.Cmd{
		Path: path, Args: words,
		Stdin: childIn, Stdout: childOut, Stderr: &p.stderr,
		// A grandchild may keep standard error open after the adapter exits.
		WaitDelay: time.Second,
	}
	killGroup, err := startGroup(p.cmd)
	if err != nil {
		closeAll(stdin, stdout)
		if pathErr, ok := errors.AsType[*os.PathError](err); ok {
			err = pathErr.Err
		}
		return nil, err
	}
	p.kill = sync.OnceFunc(func() {
		killGroup()
		_ = p.cmd.Process.Kill() // it may have left the group
	})
	go func() {
		_ = p.cmd.Wait() // ProcessState has the outcome
		close(p.exited)
		p.kill() // or a grandchild could keep standard output open
	}()
	return p, nil
}

// exitsWithin reports whether the adapter ends by itself in that time.
func (p *process) exitsWithin(d time.Duration) bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(d):
		return false
	}
}

// stop ends the process and any read or write of its pipes.
func (p *process) stop() {
	p.kill()
	closeAll(p.stdin, p.stdout)
	<-p.exited
}

// closeAll closes pipes, some of which may be closed already.
func closeAll(pipes ...*os.File) {
	for _, pipe := range pipes {
		_ = pipe.Close()
	}
}

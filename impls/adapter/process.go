package adapter

import (
	"errors"
	"fmt"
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

func (p *process) Read(b []byte) (int, error)  { return p.stdout.Read(b) }
func (p *process) Write(b []byte) (int, error) { return p.stdin.Write(b) }
func (p *process) endInput()                   { closeAll(p.stdin) }
func (p *process) log() []string               { return p.stderr.lines() }

func (p *process) departure() error {
	if p.exitsWithin(2 * p.cmd.WaitDelay) {
		return fmt.Errorf("exited before it answered (%v)", p.cmd.ProcessState)
	}
	return errors.New("closed its standard output before it answered")
}

func (p *process) exitsWithin(d time.Duration) bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(d):
		return false
	}
}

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

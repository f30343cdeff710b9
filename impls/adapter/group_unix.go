//go:build unix

package adapter

import (
	"os/exec"
	"syscall"
)

// guardScript kills its own process group when its input ends, which is when
// the checker dies, even of SIGKILL. Unlike a parent-death signal, that reaches
// grandchildren and does not depend on Linux.
const guardScript = "read -r _; kill -s KILL 0"

// startGroup starts cmd in a new process group, and returns what kills the group.
func startGroup(cmd *exec.Cmd) (kill func(), err error) {
	guard := exec.Command("/bin/sh", "-c", guardScript, "crdtcheck-guard")
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if _, err = guard.StdinPipe(); err == nil {
		err = guard.Start()
	}
	if err != nil {
		// Without a shell, the adapter leads the group itself.
		cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		return func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }, cmd.Start()
	}
	// The guard is reaped only after the kill, so the group's id cannot have been reused.
	kill = func() {
		_ = syscall.Kill(-guard.Process.Pid, syscall.SIGKILL)
		_ = guard.Wait()
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: guard.Process.Pid}
	if err := cmd.Start(); err != nil {
		kill()
		return nil, err
	}
	return kill, nil
}

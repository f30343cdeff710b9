//go:build !unix

package adapter

import "os/exec"

// startGroup has no process groups to use here, so only the adapter itself is killed.
func startGroup(cmd *exec.Cmd) (kill func(), err error) {
	return func() {}, cmd.Start()
}

package main

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/report"
)

func startCheck(t *testing.T, checkpoint string, bounds ...string) (cmd *exec.Cmd, stdout, stderr *bytes.Buffer) {
	stdout, stderr = new(bytes.Buffer), new(bytes.Buffer)
	cmd = exec.Command("crdtcheck", append([]string{"check", "corrected-state", "--elements", "1", "--json",
		"--checkpoint", checkpoint, "--checkpoint-every", "5ms"}, bounds...)...)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return cmd, stdout, stderr
}

// awaitProgress waits until the checkpoint differs from before, or the run has ended.
func awaitProgress(checkpoint string, before []byte, ended <-chan struct{}) {
	for {
		if now, _ := os.ReadFile(checkpoint); !bytes.Equal(now, before) {
			return
		}
		select {
		case <-ended:
			return
		case <-time.After(time.Millisecond):
		}
	}
}

func waitInBackground(cmd *exec.Cmd) <-chan struct{} {
	ended := make(chan struct{})
	go func() { _ = cmd.Wait(); close(ended) }()
	return ended
}

func TestKilledRunsResumeToTheExactCount(t *testing.T) {
	t.Parallel()
	checkpoint := filepath.Join(t.TempDir(), "checkpoint")
	random := rand.New(rand.NewPCG(1, 2))
	for kills := 0; ; kills++ {
		before, _ := os.ReadFile(checkpoint)
		cmd, stdout, stderr := startCheck(t, checkpoint, "--replicas", "2", "--ops", "8", "--symmetry=false")
		ended := waitInBackground(cmd)
		if kills < 12 {
			awaitProgress(checkpoint, before, ended)
			time.Sleep(time.Duration(random.IntN(40_000)) * time.Microsecond)
			_ = cmd.Process.Kill() // it may have ended
		}
		if <-ended; kills == 0 || !cmd.ProcessState.Success() && kills < 12 && cmd.ProcessState.ExitCode() < 2 {
			continue
		}
		var r report.Report
		if err := json.Unmarshal(stdout.Bytes(), &r); err != nil || r.Verdict != report.Pass || r.Histories != 4_923_117 || !strings.Contains(stderr.String(), "resuming") {
			t.Errorf("after %d kills: %s on %d histories (%v); %s", kills, r.Verdict, r.Histories, err, stderr)
		}
		return
	}
}

func TestInterruptGivesExit3(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt to one process")
	}
	t.Parallel()
	checkpoint := filepath.Join(t.TempDir(), "checkpoint")
	cmd, stdout, _ := startCheck(t, checkpoint, "--ops", "12")
	ended := waitInBackground(cmd)
	awaitProgress(checkpoint, nil, ended)
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if <-ended; cmd.ProcessState.ExitCode() != 3 || !strings.Contains(stdout.String(), "the run was interrupted") {
		t.Errorf("exit %d: %s", cmd.ProcessState.ExitCode(), stdout)
	}
}

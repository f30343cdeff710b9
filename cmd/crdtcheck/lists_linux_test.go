package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// BenchmarkListAgainstSet runs the command itself, so that the peak memory is what a user would see.
func BenchmarkListAgainstSet(b *testing.B) {
	command := filepath.Join(b.TempDir(), "crdtcheck")
	if output, err := exec.Command("go", "build", "-o", command, ".").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	run := func(args string) (seconds, mebibytes float64) {
		cmd, began := exec.Command(command, strings.Fields(args)...), time.Now()
		if output, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, output)
		}
		return time.Since(began).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	}
	var set, list, peak float64
	for b.Loop() {
		setSeconds, _ := run("check corrected-state --replicas 3 --ops 7 --elements 1")
		listSeconds, mebibytes := run("check rga --spec strong-list --replicas 3 --ops 5")
		set, list, peak = set+setSeconds, list+listSeconds, max(peak, mebibytes)
	}
	b.ReportMetric(list/float64(b.N), "list-s")
	b.ReportMetric(list/set, "list/set")
	b.ReportMetric(peak, "list-peak-MiB")
}

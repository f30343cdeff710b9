package audit_test

import (
	"bufio"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/audit"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

var benchLines = flag.Int("lines", 1_000_000, "the lines of the larger log in BenchmarkScale")

type shape struct {
	name, spec         string
	replicas, elements int
	readShare          float64
}

// record writes a log of the corrected set. For another specification, each
// element has one writer, since without conflicts the policies agree.
func (s shape) record(b *testing.B, lines int) string {
	file, err := os.Create(filepath.Join(b.TempDir(), "log.jsonl"))
	if err != nil {
		b.Fatal(err)
	}
	out := bufio.NewWriter(file)
	recorder := audit.NewRecorder(out)
	replicas, random := wrapCorrected(recorder, s.replicas), rand.New(rand.NewPCG(1, 2))
	for line := 1; line <= lines; {
		own, number, kind := random.IntN(s.replicas), random.IntN(s.elements), kinds[random.IntN(len(kinds))]
		if s.spec != "remove-add-wins" {
			own, kind = number%s.replicas, kinds[random.IntN(len(kinds)-1)]
		}
		if random.IntN(s.elements+4) == 0 {
			mergeInto(replicas[own], replicas[random.IntN(s.replicas)])
		}
		element := strconv.Itoa(number)
		if random.Float64() < s.readShare {
			replicas[own].Read(elementsOf)
			line++
		} else if _, err := replicas[own].UpdateAt(kind, element, line, change(own, kind, element, new(*rwset.Delta[string]))); err == nil {
			line++
		}
	}
	if err := errors.Join(recorder.Err(), out.Flush(), file.Close()); err != nil {
		b.Fatal(err)
	}
	return file.Name()
}

// measure gives the time of one audit, and the most memory that the Go runtime
// held from the system, sampled every few milliseconds.
func measure(b *testing.B, path string, o audit.Options) (elapsed time.Duration, peak uint64) {
	debug.FreeOSMemory()
	done, sampled := make(chan struct{}), make(chan uint64)
	go func() {
		samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		for most := uint64(0); ; {
			metrics.Read(samples)
			most = max(most, samples[0].Value.Uint64()-samples[1].Value.Uint64())
			select {
			case <-done:
				sampled <- most
				return
			case <-time.After(5 * time.Millisecond):
			}
		}
	}()
	start := time.Now()
	r, err := audit.File(b.Context(), path, o)
	elapsed = time.Since(start)
	close(done)
	if peak = <-sampled; err != nil || r.Verdict != report.Pass {
		b.Fatalf("got %+v, %v", r, err)
	}
	return elapsed, peak
}

func fileSize(b *testing.B, path string) float64 {
	info, err := os.Stat(path)
	if err != nil {
		b.Fatal(err)
	}
	return float64(info.Size())
}

// compareSizes audits a history, and one a tenth as long, side by side.
func compareSizes(b *testing.B, write func(b *testing.B, lines int) string, o audit.Options) {
	small, large := write(b, *benchLines/10), write(b, *benchLines)
	var smallTotal, largeTotal time.Duration
	var peak uint64
	for b.Loop() {
		smallTime, _ := measure(b, small, o)
		largeTime, memory := measure(b, large, o)
		smallTotal, largeTotal, peak = smallTotal+smallTime, largeTotal+largeTime, max(peak, memory)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(largeTotal.Seconds()/float64(b.N), "s")
	b.ReportMetric(float64(largeTotal)/float64(smallTotal), "time-ratio")
	b.ReportMetric(fileSize(b, large)/fileSize(b, small), "size-ratio")
	b.ReportMetric(float64(peak)/(1<<20), "peak-MiB")
}

// saved makes a file of what generate writes.
func saved(generate func(lines int) string) func(*testing.B, int) string {
	return func(b *testing.B, lines int) string {
		path := filepath.Join(b.TempDir(), "history")
		if err := os.WriteFile(path, []byte(generate(lines)), 0o600); err != nil {
			b.Fatal(err)
		}
		return path
	}
}

func BenchmarkScale(b *testing.B) {
	for _, s := range []shape{
		{"few-elements", "remove-add-wins", 5, 2, 0.5},
		{"many-elements", "remove-add-wins", 5, 5000, 0.01},
		{"read-heavy", "remove-add-wins", 5, 100, 0.9},
		{"many-replicas", "remove-add-wins", 16, 10, 0.5},
		{"lww", "lww-add", 5, 10, 0.5},
		{"causal-length", "causal-length", 5, 10, 0.5},
		{"none", "none", 5, 10, 0.5},
	} {
		b.Run(s.name, func(b *testing.B) { compareSizes(b, s.record, audit.Options{Spec: lookup(b, s.spec)}) })
	}
	b.Run("sparse-clocks", func(b *testing.B) { compareSizes(b, saved(sparseLog), audit.Options{}) })
	b.Run("jepsen-edn", func(b *testing.B) { compareSizes(b, saved(ednRow.oneSet), audit.Options{}) })
	b.Run("jepsen-txt", func(b *testing.B) { compareSizes(b, saved(textRow.oneSet), audit.Options{}) })
	b.Run("jepsen-keys", func(b *testing.B) { compareSizes(b, saved(ednRow.manySets), audit.Options{}) })
}

package explore

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

func TestProgressIsLoggedEverLessOften(t *testing.T) {
	var clock time.Time
	var lines []string
	tell := logProgress(func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }, func() time.Time { return clock })
	for second := 1; second <= 10; second++ {
		clock = clock.Add(time.Second)
		tell(float64(second)/10, "3 updates")
	}
	want := []string{"crdtcheck: 20% done, 3 updates", "crdtcheck: 40% done, 3 updates", "crdtcheck: 80% done, 3 updates"}
	if !slices.Equal(lines, want) {
		t.Errorf("logged %q, want %q", lines, want)
	}
}

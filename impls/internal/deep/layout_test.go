package deep

import (
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"unsafe"
)

func TestLayoutIsAsAssumed(t *testing.T) {
	for i, a := range slices.Concat(essentials, shortcuts, groups) {
		if !a.holds() {
			t.Errorf("probe %d, of %s, fails", i, a.about)
		}
	}
	if l := plans().layout; l != (layout{}) || LayoutNote() != "" {
		t.Errorf("got %v", l)
	}
}

func TestProbesCanFail(t *testing.T) {
	// Equal floats need not have equal bytes, so they have a hash of their own.
	hashesAlike := func() bool {
		return actsAs[uint64, uint8](func(i int) float64 { return float64(i) }, func(int) bool { return true })
	}
	// A wrong hash may find a key by chance.
	if !slices.ContainsFunc(make([]int, 20), func(int) bool { return !hashesAlike() }) {
		t.Error("a map with another hash passes")
	}
	defer func(start uintptr) { imageStart = start }(imageStart)
	if imageStart = uintptr(unsafe.Pointer(&imageEnd)); checkLayout(essentials, shortcuts).unwalkable == nil {
		t.Error("an executable in another order passes")
	}
}

func withLayout(t *testing.T, l layout) {
	usual, pl := plans, newPlanner(l)
	plans = func() *planner { return pl }
	t.Cleanup(func() { plans = usual })
}

func TestMapsFallBackToReflection(t *testing.T) {
	want := encoded(t, sampleSet())
	withLayout(t, checkLayout(essentials, []assumption{{"maps", func() bool { return false }}}))
	if c := copied(t, sampleSet()); !reflect.DeepEqual(c, sampleSet()) || encoded(t, c) != want {
		t.Errorf("the copy is %s", described(c))
	}
	for _, p := range plans().byType {
		if _, reflected := p.access.(reflectedMap); p.form == mapForm && (!reflected || !p.noShortcuts || p.group != nil) {
			t.Errorf("%v takes a shortcut", p.typ)
		}
	}
	if note := LayoutNote(); !strings.Contains(note, "lays out maps") {
		t.Errorf("the note is %q", note)
	}
	TestStandardTypes(t)
}

func TestAnUnknownLayoutIsAnError(t *testing.T) {
	var nowhere *bool
	never := assumption{"others", func() bool { t.Error("a probe ran after a failure"); return true }}
	withLayout(t, checkLayout([]assumption{{"slices", func() bool { return *nowhere }}, never}, []assumption{never}))
	var w Walker[*userSet]
	if err := w.Ignore("clock"); err != nil {
		t.Error(err)
	}
	_, copyErr := w.Copy(sampleSet())
	buf, encodeErr := w.Encode([]byte("kept"), sampleSet())
	for _, err := range []error{copyErr, encodeErr} {
		if err == nil || !strings.Contains(err.Error(), "lays out slices in memory") || string(buf) != "kept" {
			t.Errorf("got %v and %q", err, buf)
		}
	}
	TestDescribe(t)
	var holder struct{ latest atomic.Pointer[dot] }
	holder.latest.Store(&dot{1, 2})
	if got := described(&holder); got != "latest: {replica: 1, count: 2}" {
		t.Errorf("got %s", got)
	}
}

func BenchmarkCheckLayout(b *testing.B) {
	for b.Loop() {
		checkLayout(essentials, shortcuts)
	}
}

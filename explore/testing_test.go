package explore_test

import (
	"fmt"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/impls"
)

// recorder is a test that is allowed to fail.
type recorder struct {
	testing.TB
	failure string
}

func (r *recorder) Name() string      { return "TestMine/a b" }
func (r *recorder) Log(...any)        {}
func (r *recorder) Fatal(args ...any) { r.Fatalf("%s", fmt.Sprint(args...)) }
func (r *recorder) Fatalf(format string, args ...any) {
	r.failure = fmt.Sprintf(format, args...)
	runtime.Goexit()
}

func failureOf(t *testing.T, helper func(testing.TB, impls.Set, explore.Options), set string, o explore.Options) string {
	r, done := &recorder{TB: t}, make(chan struct{})
	go func() {
		defer close(done)
		helper(r, named(set), o)
	}()
	<-done
	return r.failure
}

func TestHelperSavesAFailureAndReplaysItFirst(t *testing.T) {
	t.Chdir(t.TempDir())
	wantText(t, failureOf(t, explore.Test, "paper-state", bounds(2, 4, 1)),
		"saved as "+filepath.Join("testdata", "crdtcheck", "TestMine", "a_b"), "r1 merge r2", "go test -run '^TestMine$/^a b$'")
	// These bounds are too small to find it, so only the saved schedule can fail.
	small := bounds(1, 1, 1)
	wantText(t, failureOf(t, explore.Test, "paper-state", small), ".schedule fails", "r1 merge r2")
	if failure := failureOf(t, explore.Test, "corrected-state", small); failure != "" {
		t.Errorf("the corrected set fails: %s", failure)
	}
}

func TestSavedHeaderThatOverridesTheTestSaysSo(t *testing.T) {
	t.Chdir(t.TempDir())
	claiming := func(name string) func(testing.TB, impls.Set, explore.Options) {
		return func(t testing.TB, _ impls.Set, o explore.Options) {
			set := bagSet()
			set.Spec = name
			explore.Test(t, set, o)
		}
	}
	wantText(t, failureOf(t, claiming("remove-wins"), "or-set", bounds(2, 3, 1)), "saved as")
	wantText(t, failureOf(t, claiming("add-wins"), "or-set", bounds(2, 3, 1)),
		"Its header overrides the test, with spec remove-wins where the test has add-wins", "delete "+filepath.Join("testdata", "crdtcheck", "TestMine", "a_b"))
}

func TestHelperFailsUnlessThereIsAPass(t *testing.T) {
	t.Chdir(t.TempDir())
	wantText(t, failureOf(t, explore.Test, "corrected-state", explore.Options{Ops: 12, Timeout: time.Millisecond}), "INCOMPLETE")
	wantText(t, failureOf(t, explore.Test, "corrected-state", explore.Options{Ops: 99}), "--ops is 99")
	wantText(t, failureOf(t, explore.TestRandom, "faulty-wrapping-counter", explore.Options{}), "saved as", "FAIL")
}

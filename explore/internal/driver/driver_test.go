package driver_test

import (
	"context"
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/crdtcheck/crdtcheck/explore/internal/driver"
	"github.com/crdtcheck/crdtcheck/explore/internal/enginetest"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/impls"
)

type bag = enginetest.Bag

func problem(change func(*enginetest.Type)) *model.Problem {
	return enginetest.Problem(enginetest.GrowOnly(change), 2, 2)
}

// update queues an update, and returns its index.
func update(d *driver.Driver, handle int) int {
	d.Queue(impls.DoUpdate, handle).Update = impls.Update{Kind: "add", Element: "a"}
	return d.Last()
}

func TestPanicSpoilsOnlyItsReplica(t *testing.T) {
	err := enginetest.Drive(problem(enginetest.AfterUpdate(func(*bag) error { panic("boom") })), func(d *driver.Driver) {
		wrecked, sound := d.New(0, 2), d.New(1, 2)
		want := map[int]string{update(d, wrecked): `^panic: boom \(driver_test.go:\d+\)$`}
		want[d.Read(wrecked)], want[d.Read(sound)] = "earlier call", "<nil>"
		want[d.Read(d.Clone(wrecked))] = "earlier call"
		d.Queue(impls.DoMerge, sound).From = wrecked
		want[d.Last()] = "earlier call"
		d.Drop(wrecked)
		reused := d.New(0, 2)
		want[d.Read(reused)] = "<nil>"
		d.Flush()
		for i, pattern := range want {
			if got := fmt.Sprint(d.Calls[i].Err); !regexp.MustCompile(pattern).MatchString(got) {
				t.Errorf("call %d ends with %s, want %s", i, got, pattern)
			}
		}
		if reused != wrecked || len(d.Calls[d.Last()].Elements) != 0 {
			t.Errorf("handle %d reads %v, want handle %d again, and empty", reused, d.Calls[d.Last()].Elements, wrecked)
		}
	})
	if err != nil {
		t.Error(err)
	}
}

func TestResetKeepsQueuedCallsAndTheirBuffersApart(t *testing.T) {
	p := problem(func(s *enginetest.Type) {
		s.Dump = func(buf []byte, b *bag) []byte { return fmt.Append(buf, len(b.Items)) }
	})
	err := enginetest.Drive(p, func(d *driver.Driver) {
		empty, full := d.New(0, 2), d.New(0, 2)
		update(d, full)
		d.Flush()
		d.Reset()
		d.Queue(impls.DoDump, full) // these two leave buffers behind
		d.Queue(impls.DoDump, full)
		d.Flush()
		d.Reset()
		d.Read(full)
		d.Flush()
		d.Queue(impls.DoDump, full)
		d.Reset()
		d.Queue(impls.DoDump, empty)
		if d.Flush(); len(d.Calls) != 2 || string(d.Calls[0].Dump) != "1" || string(d.Calls[1].Dump) != "0" {
			t.Errorf("want the dumps 1 and 0: %+v", d.Calls)
		}
	})
	if err != nil {
		t.Error(err)
	}
}

func TestCallThatNeverReturnsEndsTheRunButNotTheSupervisor(t *testing.T) {
	for want, fault := range map[string]func(cancel func()){
		driver.ErrHang.Error():   func(func()) { time.Sleep(time.Minute) },
		context.Canceled.Error(): func(cancel func()) { cancel(); time.Sleep(time.Second) },
		"ended the goroutine":    func(func()) { runtime.Goexit() },
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			p, supervisor := problem(enginetest.AfterUpdate(func(*bag) error { fault(cancel); return nil })), driver.NewPool(1, 10*time.Second)[0]
			err := supervisor.Run(ctx, func() {
				d := supervisor.Driver(p)
				update(d, d.New(0, 2))
				d.Flush()
				t.Errorf("%s: the work went on", want)
			})
			if !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%v, want %s", err, want)
			}
			// Meanwhile the abandoned call returns. The time between calls is not limited.
			if err := supervisor.Run(t.Context(), func() { d := supervisor.Driver(p); d.New(0, 2); d.Flush(); time.Sleep(2 * time.Minute) }); err != nil {
				t.Errorf("after %s: %v", want, err)
			}
		})
	}
}

func TestManySlowCallsAreNoHang(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		err := enginetest.Drive(problem(enginetest.AfterUpdate(func(*bag) error { time.Sleep(59 * time.Second); return nil })), func(d *driver.Driver) {
			for range 5 {
				update(d, d.New(0, 2))
			}
			d.Flush()
		})
		if err != nil {
			t.Error(err)
		}
	})
}

func TestSelfTestReturnsTraits(t *testing.T) {
	drawn := 0
	for want, change := range map[model.Traits]func(*enginetest.Type){
		{}:                 nil,
		{Random: true}:     enginetest.AfterUpdate(func(b *bag) error { drawn++; b.Count = drawn; return nil }),
		{ReadWrites: true}: func(s *enginetest.Type) { s.Invariant = func(b *bag) error { b.Count = 1; return nil } },
	} {
		var got model.Traits
		p := problem(change)
		if err := enginetest.Drive(p, func(d *driver.Driver) { got = d.SelfTest(p) }); err != nil || got != want {
			t.Errorf("%+v (%v), want %+v", got, err, want)
		}
	}
}

func TestLikenessOfReplicasThatAreToldOfFewer(t *testing.T) {
	counting := func(s *enginetest.Type) { s.New = func(_, replicas int) *bag { return &bag{Count: replicas} } }
	hiding := func(s *enginetest.Type) {
		counting(s)
		s.Dump = func(buf []byte, b *bag) []byte { return fmt.Append(buf, b.Items) }
	}
	for want, p := range map[driver.Likeness]*model.Problem{driver.SameFields: problem(nil), driver.SameDump: problem(hiding), driver.Unlike: problem(counting)} {
		var got driver.Likeness
		if err := enginetest.Drive(p, func(d *driver.Driver) { got = d.WithFewer(p, 1) }); err != nil || got != want {
			t.Errorf("%d (%v), want %d", got, err, want)
		}
	}
}

package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"encoding/xml"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/impls/rwset"
)

// small gives each element as many updates between merges as the paper does.
var small = Config{Clients: 3, Updates: 20_000, Elements: 200, MergeEvery: 2_000, Runs: 2, Seed: 1}

func mustRun(t testing.TB, c Config) *Report {
	t.Helper()
	report, err := Run(t.Context(), c, func(float64, string) {})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// tally is a replica that counts what is asked of it.
type tally struct{ adds, removes, wins, merges int }

func (c *tally) Add(rwset.ReplicaID, uint64)        { c.adds++ }
func (c *tally) Remove(uint64) bool                 { c.removes++; return true }
func (c *tally) RemoveWins(rwset.ReplicaID, uint64) { c.wins++ }
func (c *tally) merge(replica)                      { c.merges++ }
func (c *tally) size() Size                         { return Size{Bytes: float64(c.merges)} }

func TestWorkload(t *testing.T) {
	const updates = longestTurn + 50_001
	for _, c := range []struct {
		scenario Scenario
		merges   int
	}{
		{Scenario{AddPercent: 50}, 1},
		{Scenario{AddPercent: 90, MergeEvery: 50_000}, 6},
		{Scenario{AddPercent: 90, MergeEvery: updates}, 1},
	} {
		config := Config{Clients: 2, Updates: updates, Elements: 10}
		trial := newTrial(config, c.scenario, 0, contender{newReplica: func(int) replica { return new(tally) }})
		var sum Result
		if err := trial.measure(&sum, func(int) error { return nil }); err != nil {
			t.Fatal(err)
		}
		for _, r := range trial.replicas {
			got, eachRemove := r.(*tally), float64(updates*(100-c.scenario.AddPercent))/200
			if got.adds+got.removes+got.wins != updates || got.merges != c.merges ||
				math.Abs(float64(got.removes)/eachRemove-1) > 0.03 || math.Abs(float64(got.wins)/eachRemove-1) > 0.03 {
				t.Errorf("%s: a client was asked for %+v", c.scenario.title(), *got)
			}
		}
		if sum.Size.Bytes != float64(2*(c.merges-1)) || sum.Merged.Bytes != float64(2*c.merges) {
			t.Errorf("%s: the sizes were not taken around the last merge: %+v", c.scenario.title(), sum)
		}
	}
}

func TestSizesByHand(t *testing.T) {
	// In each set, element 1 is added, removed by removeWins and added again; 2 ends removed by removeWins.
	for i, want := range []Size{
		{Bytes: 1*8 + (1+2)*16, Present: 1},
		{Bytes: 2*8 + (1+1+2)*16, Present: 1, Remembered: 1},
		{Bytes: 2*8 + (1+2+1)*16, Present: 1, Remembered: 2},
		{Bytes: 2*8 + (1+1+1)*16, Present: 1, Remembered: 1},
	} {
		r := contenders[i].newReplica(2)
		for _, e := range []uint64{1, 2} {
			r.Add(0, e)
			r.RemoveWins(0, e)
		}
		r.Add(0, 1)
		if got := r.size(); got != want {
			t.Errorf("%s: got %+v, want %+v", contenders[i].name, got, want)
		}
	}
}

func TestAlgorithm3FillsItsMapsAsInThePaper(t *testing.T) {
	size := mustRun(t, small).Scenarios[1].Results[1].Size
	present, remembered := size.Present/float64(small.Elements), size.Remembered/float64(small.Elements)
	if math.Abs(present-0.5) > 0.05 || math.Abs(remembered-0.25) > 0.05 {
		t.Errorf("the maps hold %.2f and %.2f of the elements, want a half and a quarter", present, remembered)
	}
}

func TestMetadataStaysFlatAtTenTimesTheUpdates(t *testing.T) {
	longer := small
	longer.Updates *= 10
	before, after := mustRun(t, small), mustRun(t, longer)
	for i, s := range before.Scenarios {
		for j := 2; j < len(s.Results); j++ { // the libraries
			if was, is := s.Results[j], after.Scenarios[i].Results[j]; is.Size.Bytes > 1.05*was.Size.Bytes || is.Merged.Bytes > 1.05*was.Merged.Bytes {
				t.Errorf("%s: the metadata grew from %+v to %+v", s.title(), was, is)
			}
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	var shares []float64
	if _, err := Run(t.Context(), small, func(share float64, _ string) { shares = append(shares, share) }); err != nil {
		t.Fatal(err)
	}
	if !slices.IsSorted(shares) || shares[0] <= 0 || shares[len(shares)-1] != 1 {
		t.Errorf("progress went from %v to %v", shares[0], shares[len(shares)-1])
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	_, err := Run(ctx, Paper(), func(float64, string) { calls++; cancel() })
	if !errors.Is(err, context.Canceled) || calls != 1 {
		t.Errorf("got the error %v after %d rounds, want a cancellation after 1", err, calls)
	}
}

func TestOutputsCarryTheResults(t *testing.T) {
	tiniest := Config{Clients: 2, Updates: 1, Elements: 1, MergeEvery: 1, Runs: 1}
	for _, c := range []Config{small, tiniest} {
		report := mustRun(t, c)
		var text, encoded bytes.Buffer
		var decoded Report
		if err := errors.Join(report.WriteText(&text), report.WriteJSON(&encoded), json.Unmarshal(encoded.Bytes(), &decoded)); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(&decoded, report) {
			t.Errorf("the JSON gives %+v, want %+v", decoded, report)
		}
		for _, s := range report.Scenarios {
			or, corrected := s.Results[0], s.Results[2]
			if corrected.TimeRatio != corrected.Seconds/or.Seconds || corrected.Size.Ratio != corrected.Size.Bytes/or.Size.Bytes {
				t.Errorf("%+v has the wrong ratios to %+v", corrected, or)
			}
			if want := grouped(" %.2f ", corrected.Size.Ratio); !strings.Contains(text.String(), want) {
				t.Errorf("the table lacks %q:\n%s", want, &text)
			}
		}
		for _, chart := range report.Charts() {
			if bytes.Contains(chart.SVG, []byte("NaN")) || bytes.Contains(chart.SVG, []byte("Inf")) {
				t.Errorf("%s has a number that is not finite:\n%s", chart.Name, chart.SVG)
			}
		}
	}
}

func TestBarsAreInProportion(t *testing.T) {
	report := mustRun(t, small)
	for i, shown := range [][]int{{0, 1}, {1, 3}, {0, 1, 2, 3}} {
		var times, sizes, heights []float64
		for _, s := range shown {
			x := report.Scenarios[s].Results[2]
			if len(shown) == len(report.Scenarios) {
				x.Seconds, x.Size.Bytes = x.TimeRatio, x.Size.Ratio
			}
			times, sizes = append(times, x.Seconds), append(sizes, x.Size.Bytes)
		}
		var svg struct {
			Rects []struct {
				Height float64 `xml:"height,attr"`
				Fill   string  `xml:"fill,attr"`
			} `xml:"rect"`
		}
		chart := report.Charts()[i]
		if err := xml.Unmarshal(chart.SVG, &svg); err != nil {
			t.Fatal(err)
		}
		for _, rect := range svg.Rects {
			if rect.Fill == colours[2] {
				heights = append(heights, rect.Height)
			}
		}
		for panel, values := range [][]float64{times, sizes} {
			bars := heights[panel*len(shown):][:len(shown)]
			for j, value := range values {
				if want := slices.Max(bars) * value / slices.Max(values); math.Abs(bars[j]-want) > 0.2 || bars[j] > plotHeight {
					t.Errorf("%s: bars of %v for the values %v", chart.Name, bars, values)
				}
			}
		}
	}
}

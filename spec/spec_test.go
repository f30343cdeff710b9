package spec_test

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/spec"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func lookup(t *testing.T, name string) *spec.Spec {
	s, err := spec.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// apart builds a history of one element in which each replica works alone.
func apart(replicas ...string) (updates []history.Update) {
	for r, kinds := range replicas {
		for i, kind := range strings.Fields(kinds) {
			clock := make([]int, len(replicas))
			clock[r] = i + 1
			updates = append(updates, history.Update{ID: history.ID{Replica: r, Seq: i + 1}, Kind: kind, Element: "a", Time: i + 1, Clock: clock})
		}
	}
	return updates
}

func TestVerdictsWorkedOutFromTheDefinitions(t *testing.T) {
	for _, c := range []struct {
		updates         []history.Update
		present, absent string
	}{
		{apart("add"), "remove-add-wins remove-add-wins-covered add-wins remove-wins two-phase grow-only lww-remove causal-length", ""},
		{apart("remove"), "", "remove-add-wins add-wins remove-wins remove-wins-covered two-phase grow-only lww-add causal-length"},
		{apart("add remove"), "grow-only", "remove-add-wins add-wins remove-wins-covered two-phase lww-add causal-length"},
		{apart("add remove add"), "remove-add-wins add-wins remove-wins lww-remove causal-length", "two-phase"},
		{apart("add", "remove"), "remove-add-wins add-wins lww-add causal-length", "remove-wins remove-wins-covered lww-remove"},
		{apart("add", "add remove"), "add-wins", "remove-wins lww-add causal-length"},
		{apart("add add add", "add remove"), "lww-remove add-wins", "causal-length"},
		{apart("remove add", "remove add"), "remove-wins-covered", "remove-wins"},
		{apart("add", "removeWins"), "remove<removeWins<add", "remove-add-wins remove-add-wins-covered"},
		{apart("removeWins add"), "remove-add-wins remove-add-wins-covered", ""},
		{apart("add", "removeWins add remove"), "remove-add-wins-covered", "remove-add-wins remove<add<removeWins"},
		{apart("removeWins add", "removeWins add"), "remove-add-wins-covered", "remove-add-wins"},
		{apart("addWins", "remove"), "add<remove<addWins", "add<addWins<remove"},
		{apart("addWins remove", "add"), "", "add<remove<addWins"},
	} {
		for want, names := range map[bool]string{true: c.present, false: c.absent} {
			for _, name := range strings.Fields(names) {
				if got := len(lookup(t, name).Read(c.updates)) == 1; got != want {
					t.Errorf("%s on %v: present is %t, want %t", name, c.updates, got, want)
				}
			}
		}
	}
}

// histories draws one element's updates on three replicas that merge at random.
func histories(kinds []string) *rapid.Generator[[]history.Update] {
	return rapid.Custom(func(t *rapid.T) (updates []history.Update) {
		var clocks [3][3]int
		for range rapid.IntRange(1, 14).Draw(t, "steps") {
			r, from := rapid.IntRange(0, 2).Draw(t, "replica"), rapid.IntRange(0, 2).Draw(t, "from")
			for q := range clocks[r] {
				clocks[r][q] = max(clocks[r][q], clocks[from][q])
			}
			clocks[r][r]++
			updates = append(updates, history.Update{
				ID: history.ID{Replica: r, Seq: clocks[r][r]}, Kind: rapid.SampledFrom(kinds).Draw(t, "kind"),
				Element: "a", Time: rapid.IntRange(1, 4).Draw(t, "time"), Clock: slices.Clone(clocks[r][:]),
			})
		}
		return updates
	})
}

func TestPromisesOfEachSpecification(t *testing.T) {
	for _, s := range append(spec.All(), lookup(t, "add < remove < addWins < removeWins")) {
		if err := s.Validate(); err != nil || s.Present == nil {
			if err != nil {
				t.Error(err)
			}
			continue
		}
		t.Run(s.Name, rapid.MakeCheck(func(t *rapid.T) {
			updates := histories(s.Kinds).Draw(t, "history")
			present := s.Present(updates)
			if s.Present(rapid.Permutation(updates).Draw(t, "order")) != present {
				t.Fatal("the verdict depends on the order of the slice")
			}
			latest := slices.DeleteFunc(slices.Clone(updates), func(u history.Update) bool {
				return slices.ContainsFunc(updates, func(v history.Update) bool { return v.Replica == u.Replica && v.Kind == u.Kind && v.Seq > u.Seq })
			})
			if s.LatestSuffice && s.Present(latest) != present {
				t.Fatal("the latest updates do not suffice")
			}
			reason := s.Reasons(updates)[0]
			if reason.Present != present || len(reason.Because) == 0 {
				t.Fatalf("present is %t, but the reason is %+v", present, reason)
			}
			for _, claim := range reason.Because {
				for _, id := range claim.Updates {
					if !strings.Contains(claim.Text, id.String()) {
						t.Fatalf("%q is tied to %s, which it does not name", claim.Text, id)
					}
				}
			}
			if ranking := s.Ranking(); ranking != nil {
				ranked, _ := spec.Ranked(ranking...)
				if argued := strings.Contains(reason.Because[0].Text, " counts:"); ranked.Present(updates) != present || argued != present {
					t.Fatalf("present is %t, but the ranking or the argument %+v says otherwise", present, reason.Because)
				}
			}
		}))
	}
}

func TestBadNamesSayWhatIsWrong(t *testing.T) {
	for name, want := range map[string]string{
		"add-win":                            `did you mean "add-wins"`,
		"remove < ":                          "must be one word that begins with add or remove",
		"delete < add":                       `the kind "delete"`,
		"add < remove < add":                 "twice",
		"remove < removeWins":                "no kind that adds",
		"addWins < remove<addwins":           "twice",
		strings.Repeat("add<", 8) + "remove": "the limit is 8",
	} {
		if _, err := spec.Lookup(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want an error with %q", name, err, want)
		}
	}
}

func TestReplacedOracleLosesItsRanking(t *testing.T) {
	s := lookup(t, "add-wins")
	if got := s.Ranking(); !slices.Equal(got, []string{"remove", "add"}) {
		t.Fatalf("ranking %v", got)
	}
	if s.Present = lookup(t, "two-phase").Present; s.Ranking() != nil {
		t.Error("a specification with another oracle still has the ranking")
	}
}

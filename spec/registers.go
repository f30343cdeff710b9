package spec

import (
	"slices"
	"strings"
)

func flags() []*Spec {
	flag := func(name, about string, value func(o []update) any) *Spec {
		explain := func(o []update) []Claim {
			if tips := latest(o); exists(tips, "enable", always) && exists(tips, "disable", always) {
				return []Claim{theLatest(o), claim("Of those, the %s wins.", strings.TrimSuffix(name, "-wins"))}
			}
			return []Claim{theLatest(o)}
		}
		return &Spec{Name: name, About: about, Type: "flag", Kinds: []string{"enable", "disable"}, Symmetric: true, Value: value, Explain: explain}
	}
	return []*Spec{
		flag("enable-wins", "true if one of the latest updates is an enable",
			func(o []update) any { return exists(latest(o), "enable", always) }),
		flag("disable-wins", "true if there is an update, and all the latest are enables",
			func(o []update) any { return len(o) > 0 && !exists(latest(o), "disable", always) }),
	}
}

func registers() []*Spec {
	return []*Spec{
		{
			Name: "register", About: "the value of one of the latest writes",
			Type: "register", Kinds: []string{"write"}, Symmetric: true, Allows: oneLatestWrite,
		},
		{
			Name: "multi-value", About: "the values of all the latest writes",
			Type: "multi-value", Kinds: []string{"write"}, Symmetric: true, Allows: allLatestWrites,
			Value: func(o []update) any { return valuesOf(latest(o)) },
		},
	}
}

// oneLatestWrite: the read is the value of one of the latest writes.
func oneLatestWrite(o []update, read any) error {
	if len(o) == 0 && read == nil || exists(latest(o), "write", func(u update) bool { return u.Value == read }) {
		return nil
	}
	return explainWrites(o, read)
}

// allLatestWrites: the read is the values of the latest writes. A schedule may
// write one value twice, and the two may then show as one.
func allLatestWrites(o []update, read any) error {
	shown, written := read.([]string), valuesOf(latest(o))
	for _, value := range shown {
		if at := slices.Index(written, value); at >= 0 {
			written = slices.Delete(written, at, at+1)
		} else {
			return explainWrites(o, value)
		}
	}
	for _, u := range latest(o) {
		if !slices.Contains(shown, u.Value) {
			return argument{theLatest(o), claim("The %s must show its value %q.", u, u.Value)}
		}
	}
	return nil
}

func valuesOf(writes []update) []string {
	values := []string{}
	for _, u := range writes {
		values = append(values, u.Value)
	}
	slices.Sort(values)
	return values
}

// explainWrites says which writes should show, and why not this value.
func explainWrites(o []update, value any) argument {
	claims, wrote := argument{theLatest(o)}, func(u update) bool { return u.Kind == "write" && u.Value == value }
	for _, u := range ofKind(latest(o), "write") {
		claims = append(claims, claim("The %s has the value %q.", u, u.Value))
	}
	switch write, written := first(o, wrote); {
	case value == nil:
		return claims
	case !written:
		return append(claims, claim("None of the writes that count has the value %q.", value))
	case slices.ContainsFunc(latest(o), wrote):
		return append(claims, claim("The read lists %q too often.", value))
	default:
		later, _ := first(o, write.Before)
		return append(claims, claim("The value %q is that of %s, but %s happened after it.", value, write, later))
	}
}

func theLatest(o []update) Claim {
	switch tips := latest(o); len(tips) {
	case 0:
		return noUpdate[0]
	case 1:
		return claim("The latest update is %s.", tips)
	default:
		return claim("The latest updates, which are concurrent, are %s.", tips)
	}
}

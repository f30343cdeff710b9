package spec

func counters() []*Spec {
	counter := func(name, about string, kinds ...string) *Spec {
		return &Spec{Name: name, About: about, Type: "counter", Kinds: kinds, Symmetric: true, Value: total, Explain: explainTotal}
	}
	return []*Spec{
		counter("counter", "increments less decrements", "increment", "decrement"),
		counter("grow-counter", "the number of increments; decrements are not tried", "increment"),
		counter("reset-counter", "increments less decrements, of those with no reset after them", "increment", "decrement", "reset"),
	}
}

// total: increments less decrements, over the updates with no reset after them.
func total(o []update) any {
	o = notUndone(o, isReset)
	return count(o, "increment") - count(o, "decrement")
}

func explainTotal(o []update) []Claim {
	claims := []Claim{claim("No increment or decrement counts, so the total is 0.")}
	if counting := notUndone(o, isReset); len(counting) > 0 {
		claims[0] = claim("Counting %s gives %d.", counting, total(o))
	}
	return append(claims, explainUndone(o, isReset)...)
}

func isReset(u update) bool { return u.Kind == "reset" }

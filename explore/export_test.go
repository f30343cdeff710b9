package explore

// Unsampled leaves out the live runs that precede a search. They give both
// engines the same finding, which could mask one's miss.
func Unsampled(o Options) Options {
	o.unsampled = true
	return o
}

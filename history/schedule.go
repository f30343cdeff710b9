package history

// Schedule is a run written out step by step. Every header field is optional.
type Schedule struct {
	// File is the name that messages about the schedule's lines begin with.
	File string

	Set        string   // header "set NAME"
	Spec       string   // header "spec NAME", or a ranking such as "spec remove < add"
	Network    string   // header "network NAME"
	Properties []string // header "property spec,convergence"
	Replicas   int      // header "replicas N": needed only if the steps name fewer
	Duplicates bool     // header "duplicates": a message may be delivered again

	Steps []Step
}

// Verb is what a step does.
type Verb int

// The verbs of a schedule.
const (
	Apply   Verb = iota // r1 add a, r1 book 0, or either with "at 3"
	Send                // r1 send m1
	Merge               // r2 merge r1, or r2 merge m1
	Deliver             // r2 deliver r1.1, or r2 deliver r1.1+r1.2
	Restart             // r2 restart
	Expect              // r2 expect {a, b}, or a JSON value
	Flush               // r1 flush
)

// Step is one line of a schedule.
type Step struct {
	Verb    Verb
	Replica int // counted from 0

	Kind    string   // Apply
	Element string   // Apply, in the form that sets have: add or remove, and one word
	Args    []string // Apply, in any other form: the words after Kind. It is then not nil
	Time    int      // Apply: 0 leaves the time to the logical clock

	Snapshot string   // Send, and Merge of a frozen state
	From     int      // Merge, when Snapshot is empty
	Messages []ID     // Deliver: several are joined into one delta first, or were flushed together
	Elements []string // Expect, of a set; "{}" is read as one
	Value    Value    // Expect, of any other type

	Line int // in File, from 1; 0 if the step was not read from a file
}

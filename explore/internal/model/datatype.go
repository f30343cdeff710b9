package model

import (
	"unique"

	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

// DataType is all that an engine knows of the data that it checks.
type DataType interface {
	// Noun is what messages call an implementation of it.
	Noun() string
	Alphabet() *Alphabet
	// Narrowed is the data type with no keys but those of some steps, as their replay has it.
	Narrowed([]history.Step) DataType
	// Step writes out a numbered update. Number is its inverse, and says why a step is none of them.
	Step(update int, id history.ID) history.Step
	Number(step history.Step) (int, error)
	// Update is a step as a specification sees it, less its clock. Request is that as a set does.
	Update(step history.Step, id history.ID, time int) history.Update
	Request(history.Update) impls.Update
	// MayTry says why a replica may not even attempt an update, if it may not. It
	// should ask for the replica's read only if that matters, since it can cost a round trip.
	MayTry(step history.Step, read func() Read) error

	// ReadsValues is false for sets, which list what they hold.
	ReadsValues() bool
	// Read interns the answer to a read. likely spares it the look-up if it is that.
	Read(answer *impls.Call, likely Read) Read
	// Expect is the step that asks for a read, and Expected its inverse.
	Expect(replica int, read Read) history.Step
	Expected(step history.Step) (Read, error)
	// Format writes a read for a sentence, and Show for a report.
	Format(Read) string
	Show(Read) ([]string, history.Value)

	// Oracle and Judge must agree. The first is literal, and the second fast.
	Oracle(*Problem) Oracle
	Judge(*Problem, *History) Judge
	// Together is nil unless the specification speaks of a whole run. If it does, the
	// oracle and the judge are also told what each update's replica read when it made it.
	Together() Together
}

// Oracle applies the specification to the growing view of one replica.
type Oracle interface {
	// See adds an update, the order'th of its run, to the view.
	See(order int, u history.Update)
	// Breaks returns the property that a read of a closed view breaks, or "".
	Breaks(Read) Property
	// Explain gives the read that a broken property expected, if it expected just one, and the argument for it.
	Explain(broken Property, reader int, read Read) (expected Read, argument []spec.Claim)
	// Reasons gives the specification's verdicts on a closed view, if it has any.
	Reasons() (reasons []spec.Reason, judged bool)
	// MayRefuse reports whether the replica, reading this, may decline an update.
	MayRefuse(attempt history.Update, read Read) bool
}

// Judge applies the specification to the histories of one shape, as their labels are chosen.
type Judge interface {
	// Start is called when the history has a new shape, and Label when update i is accepted with a new label.
	Start()
	Label(i int)
	// Source is called after Label, with the read that update i is made from; see [DataType.Together].
	Source(i int, read Read)
	// Allows reports whether a replica that has seen the whole history may read this.
	Allows(Read) bool
	// MayRefuse reports whether a replica with this read may decline update i, as the history now labels it.
	MayRefuse(i int, read Read) bool
}

// GapJudge is a data type that can say what a replica may read while its view has gaps.
type GapJudge interface {
	// BreaksGaps gives the argument against a read, or nil if the specification gives
	// it for the sure updates together with some of the doubtful ones.
	BreaksGaps(sure, doubtful []history.Update, read Read) []spec.Claim
}

// Asker is a data type that can tell a read what to ask about; see [impls.Info].
type Asker interface{ Ask(read *impls.Call) }

// Together judges the reads that one run makes of closed views. Their order must not matter.
type Together interface {
	Reset()
	// Add reports whether a read fits all those since Reset.
	Add(Read) bool
	// Explain says why the last did not fit. step gives the step after which a read was first made, or -1.
	Explain(step func(Read) int) []spec.Claim
}

// Read is an interned read, which engines only compare. The zero Read is none.
type Read struct{ handle unique.Handle[Content] }

// Content is what a data type keeps of a read.
type Content struct {
	// Text is canonical: equal reads have equal texts.
	Text string
	// Digest is for the data type's judge.
	Digest uint64
	// Broken: the replica says that it breaks an invariant.
	Broken bool
	// Flaw, if set, says how the read is not one of this type.
	Flaw string
}

// Intern returns the read with this content.
func Intern(c Content) Read { return Read{unique.Make(c)} }

// IsZero reports whether there is no read.
func (r Read) IsZero() bool { return r == Read{} }

// Broken reports whether the read breaks an invariant.
func (r Read) Broken() bool { return !r.IsZero() && r.handle.Value().Broken }

// Digest is that of its content. There must be a read.
func (r Read) Digest() uint64 { return r.handle.Value().Digest }

// Content is empty for the zero Read.
func (r Read) Content() Content {
	if r.IsZero() {
		return Content{}
	}
	return r.handle.Value()
}

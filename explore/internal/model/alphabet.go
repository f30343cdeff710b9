package model

import (
	"slices"

	"github.com/crdtcheck/crdtcheck/history"
)

// Alphabet numbers the updates that a data type offers. An update is a form
// filled in with keys: the names of a run, which symmetry may exchange.
type Alphabet struct {
	// Kinds are what reports count the updates by.
	Kinds []string
	// Names holds the keys, of which there are Keys.
	Names []string
	Keys  int
	Forms []Form
	// Updates lists them form by form, each in the order of its keys.
	Updates []Update
	// Warmup is some updates that take one replica through every form.
	Warmup []int
	// Symmetric: the specification treats all replicas and all keys alike.
	Symmetric bool
	// Lenient: it allows a view several reads, so meeting it does not make replicas converge.
	Lenient bool
}

// Form is an update of some kind, with room for some keys.
type Form struct{ Kind, Arity, first int }

// Update is a form with its keys.
type Update struct {
	Form, Kind int
	Keys       []int
}

// NewAlphabet fills in the forms in every way.
func NewAlphabet(kinds []string, names []string, forms []Form) *Alphabet {
	a := &Alphabet{Kinds: kinds, Names: names, Keys: len(names), Forms: forms}
	for f, form := range forms {
		a.Forms[f].first = len(a.Updates)
		a.fillIn(Update{Form: f, Kind: form.Kind})
	}
	return a
}

func (a *Alphabet) fillIn(u Update) {
	if len(u.Keys) == a.Forms[u.Form].Arity {
		a.Updates = append(a.Updates, u)
		return
	}
	for key := range a.Keys {
		a.fillIn(Update{u.Form, u.Kind, append(slices.Clip(u.Keys), key)})
	}
}

// KeySet is the update's keys, one bit each.
func (u Update) KeySet() (keys uint8) {
	for _, key := range u.Keys {
		keys |= 1 << key
	}
	return keys
}

// Find returns the number of the update that has this form and these keys.
func (a *Alphabet) Find(form int, key func(i int) int) int {
	at := 0
	for i := range a.Forms[form].Arity {
		at = at*a.Keys + key(i)
	}
	return a.Forms[form].first + at
}

// Renamed returns the number of an update with other keys.
func (a *Alphabet) Renamed(update int, rename func(key int) int) int {
	u := a.Updates[update]
	return a.Find(u.Form, func(i int) int { return rename(u.Keys[i]) })
}

// Introduces takes an update that follows some that name the first used keys. It returns how
// many are used then, and how many updates this one stands for: none unless its new keys come in order.
func (a *Alphabet) Introduces(update uint16, used int) (nowUsed int, ways uint64) {
	ways = 1
	for _, key := range a.Updates[update].Keys {
		if key > used {
			return used, 0
		} else if key == used {
			used, ways = used+1, ways*uint64(a.Keys-used)
		}
	}
	return used, ways
}

// Label is what one update of a history does: its number, and how far its clock runs ahead.
type Label struct {
	Update uint16
	Skew   uint8
}

// Labels lists all that an update may do, in the order that searches try them.
func (p *Problem) Labels() (labels []Label) {
	for update := range p.Type.Alphabet().Updates {
		for skew := range p.Skew + 1 {
			labels = append(labels, Label{uint16(update), uint8(skew)})
		}
	}
	return labels
}

// Step writes out an update of a search, whose logical time there is depth.
func (p *Problem) Step(label Label, id history.ID, depth int) history.Step {
	step := p.Type.Step(int(label.Update), p.Setup.Tag(id))
	if label.Skew > 0 {
		step.Time = len(p.Setup.Steps) + depth + int(label.Skew)
	}
	return step
}

// Update is [Problem.Step] as a specification sees it. It takes over clock, and counts the set-up in.
func (p *Problem) Update(label Label, id history.ID, depth int, clock []int) history.Update {
	u := p.Type.Update(p.Step(label, id, depth), p.Setup.Tag(id), len(p.Setup.Steps)+depth+int(label.Skew))
	for replica := range clock {
		clock[replica] += p.Setup.Made(replica)
	}
	u.Clock = clock
	return u
}

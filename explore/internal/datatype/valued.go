package datatype

import (
	"cmp"
	"errors"

	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/explore/internal/words"
	"github.com/crdtcheck/crdtcheck/history"
	"github.com/crdtcheck/crdtcheck/impls"
)

// valued is the part of a data type whose replicas read a JSON value, as all but sets do.
type valued struct{}

func (valued) Noun() string { return "type" }

func (valued) ReadsValues() bool { return true }

func (valued) Read(answer *impls.Call, likely model.Read) model.Read {
	content := model.Content{Text: string(answer.Value), Broken: answer.Broken != ""}
	if !likely.IsZero() && likely.Content() == content {
		return likely
	}
	return model.Intern(content)
}

func (valued) Expect(replica int, read model.Read) history.Step {
	return history.Step{Verb: history.Expect, Replica: replica, Value: history.Value(read.Content().Text)}
}

func (valued) Expected(step history.Step) (model.Read, error) {
	if step.Value == "" && len(step.Elements) > 0 {
		return model.Read{}, errors.New(`this type reads a value, so expect takes JSON, as in "r1 expect [1, 2]", and not a set`)
	}
	// An empty object is written as an empty set is.
	return model.Intern(model.Content{Text: string(cmp.Or(step.Value, "{}"))}), nil
}

func (valued) Format(read model.Read) string { return words.Clip(read.Content().Text, 400) }

func (valued) Show(read model.Read) ([]string, history.Value) {
	return nil, history.Value(read.Content().Text)
}

package run

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/internal/datatype"
	"github.com/crdtcheck/crdtcheck/explore/internal/model"
	"github.com/crdtcheck/crdtcheck/history"
)

// mostSetup keeps a set-up's elements, with the run's, within the bits of a read's digest.
const mostSetup = 50

// parseSetup reads the option Setup.
func (o Options) parseSetup() ([]history.Step, error) {
	if o.Setup == "" {
		return nil, nil
	}
	schedule, err := history.ParseSchedule("--setup", strings.NewReader(o.Setup))
	steps := schedule.Steps
	switch {
	case err != nil:
		return nil, err
	case schedule.String() != (history.Schedule{Steps: steps}).String() ||
		slices.ContainsFunc(steps, func(step history.Step) bool { return step.Verb != history.Apply }):
		return nil, errors.New("--setup takes updates alone, as in 'r1 add a; r2 add b': the checker passes each on to every replica")
	case len(steps) > mostSetup:
		return nil, fmt.Errorf("--setup has %d updates; the limit is %d", len(steps), mostSetup)
	case model.HighestReplica(steps...) >= o.Replicas:
		return nil, fmt.Errorf("--setup names %s, but --replicas is %d", history.ReplicaName(model.HighestReplica(steps...)), o.Replicas)
	}
	return steps, nil
}

// setUp gives a problem its set-up.
func setUp(p *model.Problem, steps []history.Step) error {
	steps, at, err := canonical(p.Type.Narrowed(steps), steps)
	if err != nil {
		return fmt.Errorf("--setup, update %d: %w", at+1, err)
	}
	if p.Setup = model.NewSetup(p.Type, steps); steps != nil {
		datatype.Sources(p.Type, p.Setup.Updates)
		// The replica that made an update may differ from those that received it.
		p.Info.Symmetric, p.Info.Portable = false, false
	}
	return nil
}

// canonical spells each update's kind as the type does. With an error comes the step that the type has no use for.
func canonical(t model.DataType, steps []history.Step) (_ []history.Step, at int, err error) {
	steps = slices.Clone(steps)
	for i, step := range steps {
		var update int
		switch step.Verb {
		case history.Apply:
			if update, err = t.Number(step); err == nil {
				steps[i].Kind = t.Step(update, history.ID{Seq: 1}).Kind
			}
		case history.Expect:
			_, err = t.Expected(step)
		}
		if err != nil {
			return nil, i, err
		}
	}
	at, err = datatype.RepeatedValue(t, steps)
	return steps, at, err
}

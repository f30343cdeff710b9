package cli

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/corrected"
)

type absent struct{}

func (absent) Open(time.Duration) (impls.Session, error) { return nil, errors.New("nobody answers") }

func TestASetThatCannotBeOpened(t *testing.T) {
	unfinished := impls.Type[*int]{Name: "or-set"}
	for _, c := range []struct {
		broken        impls.Set
		command, said string
		code          int
	}{
		{unfinished, "check corrected-state --ops 1", "PASS", exitPass},
		{&unfinished, "check grow-only --ops 1", "PASS", exitPass},
		{unfinished, "check OR-set --ops 1", "its Type lacks New", exitUsage},
		{unfinished, "list", `left out a set that cannot be opened: set "or-set"`, exitPass},
		{unfinished, "verify", "its Type lacks New", exitUsage},
		{absent{}, "check corrected-state --ops 1", "PASS", exitPass},
		{absent{}, "check or-set --ops 1", "or-set may be the name of a set that cannot be opened: nobody answers", exitUsage},
		{absent{}, "check mine", "nobody answers", exitUsage},
		{absent{}, "list", "grow-only", exitPass},
	} {
		var output strings.Builder
		a := &app{Config: Config{Sets: []impls.Set{c.broken, corrected.State()}}, stdout: &output, stderr: &output}
		if code := a.run(t.Context(), strings.Fields(c.command)); code != c.code || !strings.Contains(output.String(), c.said) {
			t.Errorf("%s beside a %T: want exit %d and %q, got exit %d and\n%s", c.command, c.broken, c.code, c.said, code, &output)
		}
	}
}

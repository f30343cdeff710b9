package cli

import (
	"context"
	"fmt"

	"github.com/crdtcheck/crdtcheck/explore"
	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
)

func (out *output) estimate(ctx context.Context, set impls.Set, o explore.Options) (int, error) {
	forecast, err := explore.Estimate(ctx, set, o)
	if err != nil {
		return 0, err
	}
	if out.json {
		return exitPass, report.EncodeJSON(out.app.stdout, struct {
			Format int `json:"format"`
			explore.Forecast
		}{report.Format, forecast})
	}
	each := ""
	if o.Shards > 1 {
		each = fmt.Sprintf(" for each of the %d shards", o.Shards)
	}
	fmt.Fprintf(out.app.stdout, "Estimate, not a verdict: about %s histories, in %s%s at the pace so far, which tends to rise.\n", inThousands(forecast.Histories), roughly(forecast.Seconds), each)
	if forecast.FailsAt >= 0 {
		fmt.Fprintf(out.app.stdout, "The check will end early: the trial met a violation at %d updates.\n", forecast.FailsAt)
	}
	return exitPass, nil
}

package service

import (
	"io"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/render"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestTheWorkOfAJobReportsRisingProgress(t *testing.T) {
	const simulation = `"simulation":{"subjects":100,"horizon":1,"steps":10,"seed":1,"model":{"hurst":0.6},` +
		`"effects":{"law":"normal","mean":1,"sd":1}}`
	for _, c := range []struct {
		kind wire.Kind
		more string
	}{
		{wire.KindSimulate, ""},
		{wire.KindEstimate, ""},
		{wire.KindEstimate, `,"forecast":{"times":[2]}`},
	} {
		call := Must(small.Begin(t.Context(), c.kind, nil))
		Check(call.ReadBody("", strings.NewReader("{"+simulation+c.more+"}")))
		task := Must(small.prepare(Must(call.finishReading()), true))
		var reports []wire.Progress
		result := Must(runWhole(call.ctx, task, func(p wire.Progress) { reports = append(reports, p) }))
		Check(render.JSON(io.Discard, result))
		call.End()
		if len(reports) < 2 || 2*reports[len(reports)-1].Done < reports[0].Total {
			t.Fatalf("%s%s: %v", c.kind, c.more, reports)
		}
		for i, p := range reports[1:] {
			if p.Done < reports[i].Done || p.Total != reports[i].Total || p.Done > p.Total {
				t.Fatalf("%s%s: %v", c.kind, c.more, reports)
			}
		}
	}
}

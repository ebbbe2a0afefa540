package fault

import (
	"fmt"
	"testing"

	"github.com/fracdens/fracdens/model"
)

func TestGoFieldsBecomePointers(t *testing.T) {
	for field, want := range map[string]string{
		"":                                  "",
		"Model.Sigma":                       "/model/sigma",
		"Paths":                             "/trajectories",
		"Paths[3].Times[2]":                 "/trajectories/subjects/3/times/2",
		"components[1].weight":              "/components/1/weight",
		`Random["K"]`:                       "/random/K",
		`Covariates["a/b.\"c"].Slopes["K"]`: `/covariates/a~1b."c/slopes/K`,
		"Kernel.Shape":                      "/kernel",
		"Kernel.Order":                      "/order",
		"Kernel.Rule":                       "/bandwidth",
		"Histogram.BinWidth":                "/bin_width",
	} {
		got := As(fmt.Errorf("wrapped: %w", &model.Error{Kind: model.ErrLimit, Field: field, Detail: "why"}))
		if got.Field != want || got.Code != LimitExceeded || got.Detail != "why" {
			t.Errorf("%s became %+v", field, got)
		}
	}
}

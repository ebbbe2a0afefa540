package api

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/wire"
)

// withWrongValue has 40 subjects of 400 steps. One value of m18, which even thinning would pass over, is 900.
func withWrongValue() string {
	rng := rand.New(rand.NewPCG(1, 2))
	file := []byte("id,day,weight\n")
	for subject := 1; subject <= 40; subject++ {
		x, rate := 20.0, 0.1+0.02*rng.NormFloat64()
		for day := range 401 {
			seen := x
			if subject == 18 && day == 1 {
				seen = 900
			}
			file = fmt.Appendf(file, "m%d,%d,%.3f\n", subject, day, seen)
			x += rate + 0.2*rng.NormFloat64()
		}
	}
	return string(file)
}

func TestThePreviewHoldsThePathsThatAreAskedForOrWarnedOf(t *testing.T) {
	r := plainSite(t).estimate("?hurst=0.5&highlight=m2&highlight=m39", withWrongValue())
	want := []wire.Mark{{ID: "m2"}, {ID: "m39"}, {ID: "m18", Warning: "outlying_subjects"}}
	if len(r.Marked) < len(want) || !slices.Equal(r.Marked[:len(want)], want) {
		t.Fatalf("marked are %v", r.Marked)
	}
	for _, mark := range r.Marked {
		if r.PreviewOf(mark.ID) < 0 {
			t.Fatalf("the preview lacks %s", mark.ID)
		}
	}
	if highest := slices.Max(r.Preview[r.PreviewOf("m18")].Values); highest != 900 {
		t.Errorf("the wrong value was thinned away, and %v is the highest", highest)
	}
}

func TestWarningsOfReadingMarkTheirSubjects(t *testing.T) {
	const others = "c,0,1\nc,1,3\nc,2,4\nd,0,1\nd,1,2\nd,2,5\n"
	for code, c := range map[string]struct{ rows, ids string }{
		"similar_ids":    {"a,0,1\na,1,2\na,2,4\nA,0,2\nA,1,3\nA,2,3\n" + others, "a A"},
		"ids_may_repeat": {"b,0,1\nb,2,2\nb,4,4\n" + others + "b,1,2\nb,3,3\nb,5,5\n", "b"},
	} {
		var ids []string
		for _, mark := range plainSite(t).estimate("", "id,time,value\n"+c.rows).Marked {
			if mark.Warning == code {
				ids = append(ids, mark.ID)
			}
		}
		if got := strings.Join(ids, " "); got != c.ids {
			t.Errorf("%s marks %q", code, got)
		}
	}
}

func TestAStoredResultHighlightsThePathsThatItKept(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	job := s.store("/v1/estimate?hurst=0.5&highlight=m39", withWrongValue())
	job.plotsSay(map[string][]string{"view=paths": {"m39", "m18"}, "view=paths&highlight=m4&width=390": {"m4", "m18"}})
	for query, want := range map[string]string{
		"format=svg&view=paths&highlight=m2":  "send the data again",
		"format=svg&view=paths&highlight=m99": "no subject has the id",
		"format=csv&highlight=m4":             "highlight is for the plots",
		"format=csv&width=390":                "width is for svg and png",
		"format=svg&width=39":                 "from 200 to 4000",
	} {
		answer := s.get(job.path + "?" + query)
		if answer.StatusCode != http.StatusUnprocessableEntity || !strings.Contains(answer.text, want) {
			t.Errorf("%s: %.300s", query, answer.text)
		}
	}
	answer := s.post("/v1/estimate?highlight=m99", withWrongValue())
	if !strings.Contains(answer.text, `"/highlight"`) {
		t.Errorf("%.300s", answer.text)
	}
}

func TestUnitsAndLabelsFollowScaleStepAndTransform(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	_, headless, _ := strings.Cut(withWrongValue(), "\n")
	s.store("/v1/estimate?hurst=0.5&subject=1&time=2&value=3&step=0.5&scale=0.1&transform=log", headless).plotsSay(
		map[string][]string{
			"view=densities":   {"(log(value × 0.1)/time)", "logarithm of value in column 3 × 0.1"},
			"view=paths":       {"time (steps × 0.5)", "value in column 3 × 0.1"},
			"view=diagnostics": {"time lag (steps × 0.5), log scale"},
		})
}

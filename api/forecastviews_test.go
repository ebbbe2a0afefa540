package api

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/wire"
)

// datedPaths has Brownian motions with rates near 1 a day, from the first of January 2024.
func datedPaths() string {
	rng := rand.New(rand.NewPCG(1, 2))
	var file strings.Builder
	file.WriteString("id,date,value\n")
	for subject := range 10 {
		rate, value := 1+0.3*rng.NormFloat64(), 0.0
		for day := range 12 {
			fmt.Fprintf(&file, "s%d,2024-01-%02d,%.3f\n", subject, day+1, value)
			value += rate + 0.2*rng.NormFloat64()
		}
	}
	return file.String()
}

func TestAJobShowsItsForecastAsTheDirectRequestDoes(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	const path = "/v1/estimate?threshold=14&forecast_times=2024-01-10,2024-01-20"
	id := s.submit(path, datedPaths())
	if job := s.await(id, wire.Succeeded); job.Progress != (wire.Progress{Done: 100, Total: 100}) {
		t.Error(job)
	}
	for query, want := range map[string]string{
		"format=csv&view=forecast":       "\nsubject,s9,,19,2024-01-20,",
		"format=csv&view=passage":        "\nnew,,,9,2024-01-10,",
		"format=rows&view=passage_times": `"date_q0.5":"2024-01-1`,
		"format=csv&view=predictive":     "time,date,quantile,observed,expected\n",
		"format=svg":                     "When it reaches 14",
	} {
		direct, stored := s.post(path+"&"+query, datedPaths()), s.get("/v1/jobs/"+id+"/result?"+query)
		if direct.StatusCode != http.StatusOK || direct.text != stored.text || !strings.Contains(direct.text, want) {
			t.Errorf("%s: directly %.300s\nas a job %.300s", query, direct.text, stored.text)
		}
	}
	if r := s.get("/v1/jobs/" + id + "/result"); r.StatusCode != http.StatusOK {
		t.Error(r.text)
	}
}

// This file times each kind of work at a usual size, and at ten times that.

package main

import "fmt"

// workload is a request whose size can be multiplied.
type workload struct {
	what, path string
	// body returns the request's, for so many times the usual size.
	body  func(times int) string
	asJob bool
}

// workloads takes a server that simulates their data.
func workloads(source *server) []workload {
	study := func(cubic float64) func(int) string {
		return func(times int) string {
			request, _ := paperStudy(1000*times, 10, cubic)
			return request
		}
	}
	table := func(fields string, subjects, steps int) func(int) string {
		return func(times int) string { return source.table(fields, subjects*times, steps) }
	}
	long := table(langevin, 1000, 1000)
	longer := func(times int) string { return source.table(langevin, 1000, 1000*times) }
	timeFirst := func(times int) string { return byTime(long(times), 1000*times) }
	gappy := func(times int) string { return withGaps(long(times)) }
	simulated := func(times int) string { return simulation(langevin, 100_000*times, 1000) }
	curves := table(growth, 100, 50)
	const forecast = "&forecast_times=11,12,14,17,20&threshold=12"
	return []workload{
		{what: "The paper's study, 1,000 subjects", path: "/v1/study", body: study(0)},
		{what: "The same with a cubic drift", path: "/v1/study", body: study(cubicTerm)},
		{what: "Estimate from a simulation, 100,000 × 1,000", path: "/v1/estimate", body: simulated},
		{what: "CSV, model known, 1,000 × 1,000", path: knownModel, body: long},
		{what: "The same, ordered by time", path: knownModel, body: timeFirst},
		{what: "CSV; H, σ and λ unknown", path: fitAll, body: long},
		{what: "The same, grown in steps", path: fitAll, body: longer},
		{what: "The same, with a tenth missed", path: fitAll, body: gappy},
		{what: "The same, whole, as a job", path: fitAll, body: long, asJob: true},
		{what: "Measurement error, 1,000 × 100", path: "/v1/estimate?noise=estimate", body: table(measured, 1000, 100)},
		{
			what: "Two effects and own σ, 1,000 × 1,000",
			path: "/v1/estimate?a=-k*x&random=phi,k,sigma", body: table(twoEffects, 1000, 1000),
		},
		{what: "σ = s√x, 100 × 50", path: "/v1/estimate?a=-k*x&sigma=s*sqrt(x)", body: curves},
		{what: "smooth(x), 100 × 50", path: "/v1/estimate?a=smooth(x)", body: curves},
		{what: "auto, 100 × 50", path: "/v1/estimate?auto=true", body: curves},
		{what: "The same with a forecast", path: "/v1/estimate?auto=true" + forecast, body: curves},
		{what: "5,000 tracks", path: fitTracks, body: table(sharpTracks, 5000, trackSteps)},
		{
			what: "The same, blurred, a tenth missed",
			path: fitTracks + "&exposure=0.01", body: table(blurredTracks, 5000, trackSteps),
		},
		{
			what: "The same, sharp, with auto",
			path: "/v1/estimate?value=x,y&auto=true", body: table(sharpTracks, 5000, trackSteps),
		},
	}
}

// atScale starts a fresh server for each figure, so that its peak memory is that request's.
func (b bench) atScale() {
	source := b.start()
	defer source.stop()
	for _, w := range workloads(source) {
		fmt.Printf("%-45s %s   ten times: %s\n", w.what, b.measure(w, 1), b.measure(w, 10))
	}
}

func (b bench) measure(w workload, times int) string {
	body := w.body(times)
	s := b.start()
	defer s.stop()
	run := s.timer(w.path, body)
	if w.asJob {
		run = s.jobTimer(w.path, body, quickPoll)
	}
	return fmt.Sprintf("%3d MB sent, %5.2f s, peak %7s", len(body)/1e6, run().Seconds(), s.peak())
}

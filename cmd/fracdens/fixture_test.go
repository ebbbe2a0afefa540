package main

// A fixture is a data folder that a release left when it was killed. It is never written again: a new stored format
// gets a new one.

import (
	"archive/zip"
	"flag"
	"fmt"
	"math"
	"net/http"
	"os"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var writeFixture = flag.String("write-fixture", "", "store a data folder in this zip file, for later releases to open")

func serveFolder(t *testing.T, folder string) *process {
	return launch(t, "serve", "FRACDENS_DATA_DIR="+folder, "FRACDENS_JOB_RETENTION=1000000h")
}

func unpack(t *testing.T, fixture string) (folder string) {
	folder = t.TempDir()
	archive := Must(zip.OpenReader(fixture))
	Check(os.CopyFS(folder, archive))
	Check(archive.Close())
	return folder
}

// checkFormats asks for a result in every format.
func (p *process) checkFormats(id string) {
	p.result(id)
	for _, format := range []string{"text", "rows", "csv", "svg", "png"} {
		if p.get("/v1/jobs/"+id+"/result?format="+format) == "" {
			p.Errorf("the result is empty as %s", format)
		}
	}
}

// The name of this test is part of the fixture's idempotency keys.
func TestStoredFixturesOpen(t *testing.T) {
	const slow = `{"simulation":{"subjects":40,"horizon":10,"steps":10,"seed":1,` +
		`"model":{"hurst":0.7},"effects":{"law":"gamma","shape":2}},"grid":{"points":8}` +
		`,"replicates":64,"methods":["deconvolution","f3"],"scenarios":[{},{"hurst":0.3}]}`
	folder := unpack(t, "testdata/store-1.zip")
	p := serveFolder(t, folder)
	// The newest first: an estimate and a simulation that wait, a study that has begun, and an estimate that is done.
	jobs := decode[wire.JobPage](p.get("/v1/jobs")).Jobs
	if len(jobs) != 4 || p.submit("/v1/study", slow) != jobs[2].ID ||
		p.submit("/v1/estimate?grid_points=9", smallFile) != jobs[0].ID {
		t.Fatalf("the fixture holds %v, or has lost its keys", jobs)
	}
	for _, job := range []wire.Job{jobs[0], jobs[3]} {
		p.checkFormats(job.ID)
		got := p.get("/v1/jobs/" + job.ID + "/result?format=csv&view=subjects")
		if !strings.Contains(got, "\na,2,1,1,") || !strings.Contains(got, "\nb,2,3,3,") {
			t.Error(got)
		}
	}
	if got := fmt.Sprint(decode[map[string]any](p.result(jobs[1].ID))["effects"]); got != "[1 1 1]" {
		t.Error(got)
	}
	got, want := decode[wire.Study](p.result(jobs[2].ID)), decode[wire.Study](p.post("/v1/study", slow))
	for i, scenario := range want.Scenarios {
		mise := got.Scenarios[i].Methods[1].MISE
		Near(t, "the histogram's MISE", float64(mise), float64(scenario.Methods[1].MISE), 1e-9)
	}
	for _, job := range jobs[1:] {
		p.insist(http.MethodDelete, "/v1/jobs/"+job.ID, "")
	}
	p.kill()
	if left := decode[wire.JobPage](serveFolder(t, folder).get("/v1/jobs")).Jobs; len(left) != 1 {
		t.Errorf("all jobs but one were deleted, and after a crash there are %v", left)
	}
}

const (
	trialPath = "/v1/estimate?group=diet&covariates=dose&hurst=0.5&grid_points="
	trialFile = "id,diet,dose,site,0,1,2,3\n" +
		"a,lean,0.5,n,0,1.2,1.9,3.1\nb,lean,1,s,0,2.1,3.8,6.2\nc,lean,2,,0,0.7,2.2,2.9\n" +
		"d,süß,0.5,s,0,4.1,7.7,12\ne,süß,1.5,n,0,5.3,9.9,15.2\nf,süß,2.5,n,0,2.8,6.1,8.8\n"
	trialStudy = `{"simulation":{"subjects":40,"horizon":10,"steps":10,"seed":1,"model":{"hurst":0.7},` +
		`"effects":{"law":"gamma","shape":2},` +
		`"groups":[{"name":"a"},{"name":"b","effects":{"law":"gamma","shape":4}}]},` +
		`"grid":{"points":8},"replicates":64,"methods":["f3"],"scenarios":[{},{"hurst":0.3}]}`
)

func writeSecondFixture(t *testing.T, fixture string) {
	folder := t.TempDir()
	p := launch(t, "serve", "FRACDENS_DATA_DIR="+folder, "FRACDENS_WORKERS=1")
	p.result(p.submit(trialPath+"8", trialFile))
	p.await(p.submit("/v1/study", trialStudy), func(job wire.Job) bool { return job.Progress.Done > 0 })
	p.submit("/v1/estimate?hurst=0.5&grid_points=8", trialFile)
	p.submit(trialPath+"9", trialFile)
	p.killInto(fixture, folder)
}

func (p *process) killInto(fixture, folder string) {
	p.kill()
	Check(os.Remove(folder + "/reserve")) // It is mere ballast, which the store makes again.
	archive := zip.NewWriter(Must(os.Create(fixture)))
	Check(archive.AddFS(os.DirFS(folder)))
	Check(archive.Close())
}

// The name of this test is part of the fixture's idempotency keys.
func TestTheSecondFormatOpens(t *testing.T) {
	if *writeFixture != "" {
		writeSecondFixture(t, *writeFixture)
	}
	p := serveFolder(t, unpack(t, "testdata/store-2.zip"))
	// The newest first: two estimates that wait, a study that has begun, and an estimate that is done.
	jobs := decode[wire.JobPage](p.get("/v1/jobs")).Jobs
	if len(jobs) != 4 || p.submit(trialPath+"9", trialFile) != jobs[0].ID {
		t.Fatalf("the fixture holds %v, or has lost its keys", jobs)
	}
	const columns = "[{dose [0.5 1 2 0.5 1.5 2.5]} {site [n s  s n n]}]"
	direct := decode[wire.Estimate](p.post(trialPath+"9", trialFile))
	for _, job := range []wire.Job{jobs[0], jobs[3]} {
		p.checkFormats(job.ID)
		got := decode[wire.Estimate](p.result(job.ID))
		if s := got.Subjects; fmt.Sprint(s.Group, s.Columns) != "[lean lean lean süß süß süß] "+columns {
			t.Errorf("the subjects are %+v", s)
		}
		for i, contrast := range direct.Contrasts {
			Near(t, contrast.Term, float64(got.Contrasts[i].Value), float64(contrast.Value), 1e-3)
		}
	}
	unasked := decode[wire.Estimate](p.result(jobs[1].ID)).Subjects.Columns
	if len(unasked) != 3 || fmt.Sprint(unasked[1:]) != columns {
		t.Errorf("the unused columns are %v", unasked)
	}
	got, want := decode[wire.Study](p.result(jobs[2].ID)), decode[wire.Study](p.post("/v1/study", trialStudy))
	for i, scenario := range want.Scenarios {
		mise := got.Scenarios[i].Methods[0].MISE
		Near(t, "the histogram's MISE", float64(mise), float64(scenario.Methods[0].MISE), 1e-9)
	}
}

const (
	tracksPath = "/v1/estimate?value=x,y&error=precision&group=arm&cluster=movie&where=frame%3C9" +
		"&random=sigma&hurst=0.5&grid_points=8"
	forecastPath = "/v1/estimate?auto=true&threshold=9&forecast_times=4,6&grid_points=8"
)

// tracksFile has twelve tracks, from four movies of two arms.
func tracksFile() string {
	var file strings.Builder
	file.WriteString("track,arm,movie,frame,x,y,precision\n")
	for track := range 12 {
		x, y := 0.0, 0.0
		for frame := range 10 {
			fmt.Fprintf(&file, "%d,arm%d,m%d,%d,%.3f,%.3f,0.0%d\n", track, track%2, track%4, frame, x, y, 1+frame%3)
			angle := float64((1 + frame + 10*track) * (1 + frame + 10*track))
			x, y = x+float64(1+track%3)*math.Sin(angle), y+float64(1+track%3)*math.Cos(angle)
		}
	}
	return file.String()
}

func TestStoredTracksAndForecastsOpen(t *testing.T) {
	requests := [][2]string{{forecastPath, trialFile}, {tracksPath, tracksFile()}}
	if *writeFixture != "" {
		folder := t.TempDir()
		p := launch(t, "serve", "FRACDENS_DATA_DIR="+folder, "FRACDENS_WORKERS=1")
		for _, request := range requests {
			p.result(p.submit(request[0]+"&level=0.95", request[1]))
		}
		p.await(p.submit("/v1/study", trialStudy), func(job wire.Job) bool { return job.Progress.Done > 0 })
		for _, request := range requests {
			p.submit(request[0], request[1])
		}
		p.killInto(*writeFixture, folder)
	}
	p := serveFolder(t, unpack(t, "testdata/store-2-tracks.zip"))
	// The newest first: tracks and a forecast that wait, a study, and the same two that are done.
	jobs := decode[wire.JobPage](p.get("/v1/jobs")).Jobs
	if len(jobs) != 5 {
		t.Fatalf("the fixture holds %v", jobs)
	}
	direct := decode[wire.Estimate](p.post(tracksPath, tracksFile()))
	for _, job := range []wire.Job{jobs[0], jobs[3]} {
		p.checkFormats(job.ID)
		got := decode[wire.Estimate](p.result(job.ID))
		if got.Input.Points != 12*9 || got.Tracks.Clusters != 4 || got.Input.Error != "precision" {
			t.Errorf("the tracks are %+v", got.Input)
		}
		Near(t, "the contrast", float64(got.Contrasts[0].Value), float64(direct.Contrasts[0].Value), 1e-3)
	}
	for _, job := range []wire.Job{jobs[1], jobs[4]} {
		p.checkFormats(job.ID)
		got := decode[wire.Estimate](p.result(job.ID))
		if got.Choice == nil || *got.Forecast.Threshold != 9 {
			t.Fatalf("the forecast is %+v", got.Forecast)
		}
		Near(t, "the first subject's median at 4", got.Forecast.Subjects[0][0][1], 4.1, 0.5)
	}
}

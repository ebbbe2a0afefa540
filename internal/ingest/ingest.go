// Package ingest reads trajectories from files as people keep them.
//
// Package format turns a file's bytes into a table of cells, package layout judges from a sample which column
// is what, and package cell reads a cell as a number or a time. This package turns the rows into subjects: it
// parses chunks of rows in parallel, gathers their observations in the file's order, and at the end sorts each
// subject by time. Beside the observations it gathers traits: the columns with one value for each subject.
package ingest

import (
	"context"
	"io"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// Limits bound one upload. It is a type of its own, since the service's released API names it.
type Limits format.Limits

// Data is what was read.
type Data struct {
	Paths    []model.Path
	Report   wire.InputReport
	Warnings []fault.Warning
	// Groups names each path's group, and Covariates has each path's values of those that Report lists. Both are nil
	// if none were asked for.
	Groups     []string
	Covariates [][]float64
	// Columns holds the covariates as text, and then the columns that Report lists as unused.
	Columns []wire.Column
	// Others, Errors and Clusters have each path's field of that name in model.Subject, or are nil. Unless the option
	// cluster says otherwise, the clusters are the files, if there are several and no subject is in two.
	Others   [][][]float64
	Errors   [][]float64
	Clusters []string
}

// Subjects returns the paths with their groups and covariates.
func (d *Data) Subjects() []model.Subject {
	subjects := make([]model.Subject, len(d.Paths))
	for i, path := range d.Paths {
		subjects[i].Path = path
		if d.Groups != nil {
			subjects[i].Group = d.Groups[i]
		}
		if d.Covariates != nil {
			subjects[i].Covariates = d.Covariates[i]
		}
		if d.Others != nil {
			subjects[i].Others = d.Others[i]
		}
		if d.Errors != nil {
			subjects[i].Errors = d.Errors[i]
		}
		if d.Clusters != nil {
			subjects[i].Cluster = d.Clusters[i]
		}
	}
	return subjects
}

// Reader collects the subjects of one upload, which may be several files.
type Reader struct {
	options layout.Options
	limits  format.Limits
	upload  *format.Upload
	// base is the moment from which the dates of all files count, until Finish moves it to the earliest.
	base time.Time
	// source is the file being added, and added counts those so far.
	source source
	added  int
	// preview is of the first table, which is in previewFile. It serves the errors that come once all are read.
	preview     *fault.Preview
	previewFile string
	collector
	data Data
}

// NewReader checks the options.
func NewReader(options wire.InputOptions, limits Limits) (*Reader, error) {
	if err := checkOptions(options); err != nil {
		return nil, err
	}
	if limits.Reserve == nil {
		limits.Reserve = func(int64) error { return nil }
	}
	r := &Reader{options: layout.Options{InputOptions: options}, limits: format.Limits(limits)}
	r.data.Report.LeftOut = []wire.LeftOut{}
	r.upload = format.NewUpload(r.limits, options, format.Handlers{
		Table:        r.readTable,
		Trajectories: r.readTrajectories,
		Document:     func(file string) { r.leaveOut(notData, 1, file) },
		LeaveOut:     r.addLeftOut,
		Warn:         r.warn,
	})
	return r, nil
}

// SetCovariates names their columns. It must come before any file, but may follow a request's trajectories.
func (r *Reader) SetCovariates(names wire.Texts) {
	r.options.Covariates = nil
	for _, name := range names {
		r.options.Covariates = append(r.options.Covariates, string(name))
	}
}

// ExpectTracks has units reported, also for one coordinate. It may come when SetCovariates may.
func (r *Reader) ExpectTracks() { r.options.AreTracks = true }

// PreferCoordinates has a tracker's file read as if the option value named its two or three coordinates, where it
// would be refused for lack of that option. It changes nothing for any other file, and must come before the first.
func (r *Reader) PreferCoordinates() { r.options.PrefersCoordinates = true }

// Add reads one file, or one archive of files. The caller must hold no worker, since src may be slow.
func (r *Reader) Add(ctx context.Context, name string, src io.Reader) error {
	return r.AddFrom(ctx, "", name, src)
}

// AddFrom is Add for a file whose name has lost its folder. That serves only to group the subjects.
func (r *Reader) AddFrom(ctx context.Context, folder, name string, src io.Reader) error {
	r.source = source{folder: folder, name: name}
	r.added++
	return r.upload.Add(ctx, name, src)
}

package service

// This file writes and reads what a job's input holds of tracks, after the traits and from format 2 on. Each subject
// in turn has its further coordinates and then its errors, each as long as its values. The clusters follow, as a list
// of texts.

import (
	"bufio"
	"context"
	"slices"

	"github.com/fracdens/fracdens/internal/ingest"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/queue"
)

// storedTracks says which of those there are.
type storedTracks struct {
	// Others counts the coordinates after the first.
	Others   int  `json:"others,omitzero"`
	Errors   bool `json:"errors,omitzero"`
	Clusters bool `json:"clusters,omitzero"`
}

// tracksOf describes what a format stores of the data.
func tracksOf(data *ingest.Data, format int) (t storedTracks) {
	if format == queue.FirstFormat {
		return t
	}
	if len(data.Others) > 0 {
		t.Others = len(data.Others[0])
	}
	t.Errors, t.Clusters = data.Errors != nil, data.Clusters != nil
	return t
}

// series counts the lists of numbers that each subject has here.
func (t storedTracks) series() int {
	if t.Errors {
		return t.Others + 1
	}
	return t.Others
}

// size is what write writes.
func (t storedTracks) size(data *ingest.Data) int64 {
	size := floatBytes * int64(t.series()) * int64(data.Report.Points)
	if t.Clusters {
		size += textBytes(data.Clusters)
	}
	return size
}

// write leaves it to Flush to report a failure.
func (t storedTracks) write(out *bufio.Writer, data *ingest.Data) {
	for i := range data.Paths {
		for c := range t.Others {
			writeFloats(out, data.Others[i][c])
		}
		if t.Errors {
			writeFloats(out, data.Errors[i])
		}
	}
	if t.Clusters {
		writeTexts(out, data.Clusters)
	}
}

// read adds to data that has its paths.
func (t storedTracks) read(ctx context.Context, r *bufio.Reader, data *ingest.Data) (err error) {
	subjects := len(data.Paths)
	bytes := int64(t.series()+1)*sliceBytes*int64(subjects) + int64(t.series())*floatBytes*int64(data.Report.Points)
	if t.series() > 0 {
		if err := memory.Reserve(ctx, bytes); err != nil {
			return err
		}
		if err := t.readSeries(r, data); err != nil {
			return err
		}
	}
	if t.Clusters {
		data.Clusters, err = readTexts(ctx, r, subjects)
	}
	return err
}

func (t storedTracks) readSeries(r *bufio.Reader, data *ingest.Data) error {
	for _, path := range data.Paths {
		numbers := make([]float64, t.series()*len(path.Values))
		if err := readFloats(r, numbers); err != nil {
			return err
		}
		series := slices.AppendSeq(make([][]float64, 0, t.series()), slices.Chunk(numbers, len(path.Values)))
		if t.Others > 0 {
			data.Others = append(data.Others, series[:t.Others:t.Others])
		}
		if t.Errors {
			data.Errors = append(data.Errors, series[t.Others])
		}
	}
	return nil
}

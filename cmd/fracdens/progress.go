// This file shows a person at a terminal how far the work has come.

package main

import (
	"io"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

// runWithBar draws a bar only on a terminal, and clears it before a result or an error is printed.
func runWithBar(call *service.Call, kind wire.Kind, w io.Writer) (wire.Result, error) {
	if !isTerminal(w) {
		return call.Run(nil)
	}
	bar := &progressBar{kind: kind, out: w}
	defer bar.clear()
	return call.Run(bar.report)
}

// progressBar ignores a failure to draw, which is no reason to stop.
type progressBar struct {
	kind wire.Kind
	out  io.Writer
	// drawn is nil until the first report has given the total.
	drawn *progressbar.ProgressBar
}

func (b *progressBar) report(p wire.Progress) {
	if b.drawn == nil {
		options := []progressbar.Option{
			progressbar.OptionSetWriter(b.out),
			progressbar.OptionClearOnFinish(),
			progressbar.OptionThrottle(100 * time.Millisecond),
		}
		if b.kind == wire.KindStudy {
			options = append(options, progressbar.OptionSetDescription("replicates"), progressbar.OptionShowCount())
		} else { // An estimate's steps differ too much in length to tell the time left.
			options = append(options, progressbar.OptionSetDescription(string(b.kind)),
				progressbar.OptionSetPredictTime(false))
		}
		b.drawn = progressbar.NewOptions(p.Total, options...)
	}
	_ = b.drawn.Set(p.Done)
}

func (b *progressBar) clear() {
	if b.drawn != nil {
		_ = b.drawn.Clear()
	}
}

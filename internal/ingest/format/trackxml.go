package format

// This file reads tracks from XML that lists each track's detections: TrackMate's "Export tracks to XML file", the
// ISBI particle tracking challenge, and Icy. In all of them t counts frames.

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// readXML reads a tracker's file as a stream.
func (u *Upload) readXML(ctx context.Context, origin Origin, src io.Reader) error {
	in := offWorker(ctx, src, u.limits)
	defer in.buffered.release()
	file := u.hold(ctx, "XML file")
	defer file.close()
	x := newXMLReader(in, u.limits)
	defer x.close()
	if origin.Encoding == "utf-16" { // It has been decoded, whatever its declaration says.
		x.decoder.CharsetReader = func(_ string, src io.Reader) (io.Reader, error) { return src, nil }
	}
	model := newTrackModel(file)
	origin.IsLong = true
	err := u.readTyped(ctx, origin, func(w *rowWriter) error {
		hasTracks := false
		for root := range x.children() {
			if hasTracks {
				x.stop(errors.New("it has a second root"))
			}
			hasTracks = writeTracks(w, x, root, model)
		}
		if x.err == nil && !hasTracks {
			return refuse.Unreadable("this is XML, but holds no tracks of TrackMate or the ISBI challenge; %s",
				saveAsTable)
		}
		return file.blame(x.err)
	})
	if err == nil {
		model.report(u.handlers)
	}
	return err
}

// writeTracks reports whether the root is that of a tracker's file.
func writeTracks(w *rowWriter, x *xmlReader, root element, model *trackModel) (hasTracks bool) {
	list := detections{w: w, x: x}
	switch root.name {
	case "Tracks":
		list.interval = xmlNumber(root.attribute("frameInterval"))
		list.writeHeader(root.attribute("spaceUnits"), root.attribute("timeUnits"))
		list.writeTracks()
	case "root":
		for group := range x.children() {
			if group.name != "TrackContestISBI2012" && group.name != "trackgroup" {
				continue
			}
			if list.tracks == 0 {
				list.writeHeader("px", "")
			}
			list.writeTracks()
		}
	case "TrackMate":
		for e := range x.find("Model") {
			model.read(x, e)
			if x.err == nil {
				x.stop(model.write(w))
			}
			return true
		}
	}
	return list.tracks > 0
}

// xmlNumber is NaN for what is no finite number.
func xmlNumber(text string) float64 {
	if number, ok := cell.AnyNumber(text); ok {
		return number
	}
	return math.NaN()
}

func withUnit(title, unit string) string {
	if unit == "" {
		return title
	}
	return title + " (" + unit + ")"
}

// detections writes tracks, numbered from 1 in the file's order.
type detections struct {
	w *rowWriter
	x *xmlReader
	// interval is the time between frames. Unless it is above 0, the table has only the frames.
	interval float64
	tracks   int
}

func (d *detections) writeHeader(lengthUnit, timeUnit string) {
	titles := []string{"track", frameTitle}
	if d.interval > 0 {
		titles = append(titles, withUnit("time", timeUnit))
	}
	for _, axis := range axisTitles {
		titles = append(titles, withUnit(axis, lengthUnit))
	}
	d.w.header(titles)
}

// writeTracks reads the children of the element that has just begun.
func (d *detections) writeTracks() {
	for track := range d.x.children() {
		if track.name != "particle" && track.name != "track" {
			continue
		}
		d.tracks++
		isEmpty := true
		for detection := range d.x.find("detection") {
			d.writeDetection(detection)
			isEmpty = false
		}
		if isEmpty { // So that it is reported as left out
			d.writeDetection(element{})
		}
	}
}

// writeDetection passes the numbers on as they are written, so that an error can quote them.
func (d *detections) writeDetection(e element) {
	d.w.int(int64(d.tracks))
	frame := e.attribute("t")
	d.w.text(frame)
	if t := xmlNumber(frame) * d.interval; d.interval > 0 && !math.IsNaN(t) {
		d.w.float64(t)
	} else if d.interval > 0 {
		d.w.text(frame)
	}
	for _, axis := range axisTitles {
		d.w.text(e.attribute(axis))
	}
	d.w.endRow()
	if d.w.stopped {
		d.x.stop(errEnough)
	}
}

package ingest

// This file settles the units of tracks: those that the options give, or else those that the files state.

import (
	"cmp"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// areTracks reports whether the request or its data has anything that only tracks have.
func (r *Reader) areTracks() bool { return r.options.ForTracks() || r.point.width() > 1 }

// errorFactor brings a file's errors to the unit of its first coordinate.
func errorFactor(units layout.Units) (float64, error) {
	if units.Error == "" || units.Values[0] == "" || units.Error == units.Values[0] {
		return 1, nil
	}
	from, to := layout.Metres[units.Error], layout.Metres[units.Values[0]]
	if from == 0 || to == 0 {
		return 0, fault.Invalid(layout.ErrorField, "the errors are in %s, but the values in %s; give both in one unit",
			units.Error, units.Values[0])
	}
	return from / to, nil
}

// commonUnit is the one that the files state, and empty if none does.
func (r *Reader) commonUnit(what string, unitIn func(layout.Units) string) (string, error) {
	common := ""
	for _, p := range r.files {
		unit := unitIn(p.Units)
		common = cmp.Or(common, unit)
		if unit != "" && unit != common {
			e := refuse.Unreadable("the %s are in %s here, but in %s in an earlier file; give all files one unit",
				what, unit, common)
			return "", p.place(e, 0, 0)
		}
	}
	return common, nil
}

func (r *Reader) reportUnits() error {
	if len(r.subjects) == 0 {
		return nil
	}
	return cmp.Or(r.reportValueUnit(), r.reportTimeUnit())
}

func (r *Reader) reportValueUnit() error {
	stated := ""
	for _, c := range r.kept {
		unit, err := r.commonUnit("values", func(units layout.Units) string {
			if c < len(units.Values) {
				return units.Values[c]
			}
			return ""
		})
		if err != nil {
			return err
		}
		stated = cmp.Or(stated, unit)
		if unit != "" && unit != stated && len(r.options.Scale) < 2 {
			return fault.Invalid(scaleField, "the coordinate %s is in %s, but another in %s; "+
				"give scale a number for each, to bring them to one unit", fault.Quote(r.coordinateName(c)), unit, stated)
		}
	}
	if len(r.options.Scale) > 0 {
		stated = ""
	}
	r.data.Report.ValueUnit = cmp.Or(strings.TrimSpace(r.options.ValueUnit), stated)
	return nil
}

// reportTimeUnit names the unit of times that are plain numbers. It never converts them.
func (r *Reader) reportTimeUnit() error {
	hasStep := r.data.Report.Step != nil
	if r.files[0].HasDates || !r.areTracks() && !hasStep {
		return nil
	}
	unit, err := r.commonUnit("times", func(units layout.Units) string { return units.Time })
	if err != nil {
		return err
	}
	if r.options.TimeUnit != "" {
		asked := timeUnitNamed(r.options.TimeUnit).name
		if unit != "" && unit != asked {
			return fault.Invalid("/input/time_unit", "the file gives its times in %s, and time_unit converts only "+
				"dates; leave it out, or name the column of frames as the time and give step in %s", unit, asked)
		}
		unit = asked
	}
	r.data.Report.TimeUnit = unit
	return nil
}

package text

// This file writes what a simulation drew.

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

func (p *page) simulation(r *wire.Simulated, view string) error {
	if view == "paths" {
		return p.simulatedPaths(r)
	}
	drew := fmt.Sprintf("Drew %d paths at %d times, with seed %d.", r.Subjects, len(r.Times), r.Seed)
	if r.Random == nil && r.Effects != nil {
		mean, sd := stat.PopMeanStdDev(r.Effects, nil)
		drew += fmt.Sprintf(" Their effects have mean %s and sd %s.", show(mean), show(sd))
	}
	p.paragraph(drew)
	for _, column := range slices.Concat(r.Random, r.Covariates) {
		mean, sd := stat.PopMeanStdDev(column.Values, nil)
		p.paragraphf("Their %s has mean %s and sd %s.", column.Name, show(mean), show(sd))
	}
	if view != Finding {
		p.paragraphf("For the paths, use %s or %s.", p.Names.Set("format", "csv"), p.see("paths"))
	}
	return nil
}

// simulatedPaths has columns of a fixed width, since the paths are made as they are written.
func (p *page) simulatedPaths(r *wire.Simulated) error {
	const numberWidth = len("-1.234567e-05")
	columns := append([]string{"id", "time"}, wire.ValueColumns(r.Dimensions)...)
	widths := slices.Repeat([]int{numberWidth}, len(columns))
	widths[0] = max(len(columns[0]), len(strconv.Itoa(r.Subjects)))
	p.line(aligned(columns, widths))

	format := func(_ int, subjects []model.Subject) (text []byte) {
		for _, subject := range subjects {
			coordinates := subject.Coordinates()
			for k, time := range subject.Times {
				row := []string{subject.ID, number(time, placeDigits)}
				for _, values := range coordinates {
					row = append(row, number(values[k], placeDigits))
				}
				text = append(text, strings.TrimRight(aligned(row, widths), " ")+"\n"...)
			}
		}
		return text
	}
	return r.Draw(format, func(text []byte) error {
		_, err := p.out.Write(text)
		return err
	})
}

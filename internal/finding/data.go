package finding

// This file tells what was read.

import (
	"fmt"
	"strings"

	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/wire"
)

func (t *teller) tellData() {
	in := t.r.Input
	noun := t.r.Noun()
	if in.Format == "simulation" {
		noun = "simulated " + noun
	}
	text := "The data are " + counted(t.countSubjects(), noun)
	if t.countSubjects() == 1 {
		text = "The data are of one " + noun
	}
	if len(t.r.Groups) > 1 {
		text += " in " + counted(len(t.r.Groups), "group")
	}
	text += ", with " + t.describePoints() + t.describeLeftOut() + "."
	if unknown := t.describeUnknownUnits(); unknown != nil {
		text += " " + capitalised(strings.Join(unknown, ", and ")) + "."
	}
	t.say(wire.TopicData, "%s", text)
}

func (t *teller) describePoints() string {
	in := t.r.Input
	if tracks := t.r.Tracks; tracks != nil {
		return counted(in.Points, "position") + " in " + counted(tracks.Dimensions, "dimension")
	}
	text := counted(in.Points, "measurement")
	if title := valueTitle(in); title != "" {
		text += " of " + title
	}
	if wire.ColumnTitle(in.Time) != "" && in.Step == nil {
		text += " against " + quote.Text(in.Time)
	}
	return text
}

func (t *teller) describeLeftOut() string {
	var total int
	var reasons []string
	for _, left := range t.r.Input.LeftOut {
		if left.What == "subjects" {
			total, reasons = total+left.Count, append(reasons, left.Reason)
		}
	}
	if total == 0 {
		return ""
	}
	return fmt.Sprintf("; %s more could not be used (%s)", count(total), strings.Join(reasons, "; "))
}

// describeUnknownUnits says what stands for the units that the later sentences cannot name.
func (t *teller) describeUnknownUnits() (clauses []string) {
	in := t.r.Input
	if t.r.Tracks != nil && in.ValueUnit == "" && in.Format != "simulation" {
		switch len(in.Scale) {
		case 0:
			clauses = append(clauses, "lengths are in the file's own unit")
		case 1:
			clauses = append(clauses, "lengths are the file's × "+exact(in.Scale[0]))
		default:
			clauses = append(clauses, "lengths are the file's, scaled as asked")
		}
	}
	if in.Step != nil && in.TimeUnit == "" {
		clauses = append(clauses, "time is in the unit in which one step lasts "+exact(*in.Step))
	}
	return clauses
}

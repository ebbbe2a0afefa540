package choose

// A Journal is stored as gobs, which keep every bit of a number and let a later release add fields.

import (
	"context"
	"encoding/gob"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/model"
)

// WriteFindings writes all outcomes, with those that were read.
func (j *Journal) WriteFindings(out *gob.Encoder) error { return out.Encode(j.found) }

// ReadFindings adds what WriteFindings wrote.
func (j *Journal) ReadFindings(in *gob.Decoder) error {
	var more findings
	if err := in.Decode(&more); err != nil {
		return err
	}
	j.found.add(more)
	return nil
}

// partHead comes before the subjects of a part.
type partHead struct {
	Subjects int
	// Bytes is about the memory that they take.
	Bytes int64
}

// bytesPerSubject is what one takes beside its numbers.
const bytesPerSubject = 256

// WriteSurvey writes what a search has taken from its subjects, so that it can go on without them.
func (j *Journal) WriteSurvey(out *gob.Encoder) error {
	if err := out.Encode(j.survey); err != nil {
		return err
	}
	for _, part := range j.survey.parts {
		head := partHead{Subjects: len(part)}
		for _, s := range part {
			const floatBytes = 8
			numbers := (2+len(s.Others))*len(s.Times) + len(s.Errors) + len(s.Covariates)
			head.Bytes += int64(bytesPerSubject + floatBytes*numbers)
		}
		if err := out.Encode(head); err != nil {
			return err
		}
		for _, s := range part {
			if err := out.Encode(s); err != nil {
				return err
			}
		}
	}
	return nil
}

// ReadSurvey reads what WriteSurvey wrote.
func (j *Journal) ReadSurvey(ctx context.Context, in *gob.Decoder) error {
	read := new(survey)
	if err := in.Decode(read); err != nil {
		return err
	}
	for k := range read.parts {
		var head partHead
		if err := in.Decode(&head); err != nil {
			return err
		}
		const copies = 2 // A fit may take the logarithms, and the store holds what is being read.
		if err := memory.Reserve(ctx, copies*head.Bytes); err != nil {
			return err
		}
		for range head.Subjects {
			var s model.Subject
			if err := in.Decode(&s); err != nil {
				return err
			}
			read.parts[k] = append(read.parts[k], s)
		}
	}
	j.survey = read
	return nil
}

// SurveyBytes estimates what WriteSurvey writes. numbers counts those of all the subjects, with their times.
func SurveyBytes(subjects, groups, covariates int, points, numbers float64) int64 {
	const parts, bytesPerNumber = 2, 9
	fewest := fewestInPart + perCovariate*covariates + fewestInGroup*groups
	share := min(1, max(partSlack*confirmingCost/points, float64(fewest)/float64(subjects)))
	return int64(parts * share * (bytesPerNumber*numbers + bytesPerSubject*float64(subjects)))
}

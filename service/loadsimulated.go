package service

// A stored answer of simulate, read back so that it can be given in another format.

import (
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// loadSimulated gives all back exactly as it was, and so does not hold it to the rules of an upload.
func (c *Call) loadSimulated(stored io.Reader) (wire.Result, error) {
	var answer struct {
		Trajectories struct {
			Group   []string    `json:"group"`
			Columns inOrder     `json:"columns"`
			Times   []float64   `json:"times"`
			Values  storedPaths `json:"values"`
		} `json:"trajectories"`
		Effects []float64 `json:"effects"`
		Random  inOrder   `json:"random"`
		Seed    uint64    `json:"seed"`
	}
	paths := &answer.Trajectories
	paths.Values.times = &paths.Times
	err := format.Decode(c.ctx, reserving{c.ctx, stored}, c.formatLimits(), func(in io.Reader) error {
		return json.UnmarshalRead(in, &answer)
	})
	if err != nil {
		return nil, err
	}
	subjects := paths.Values.subjects
	if len(subjects) == 0 {
		return nil, errDamagedPaths
	}
	result := &wire.Simulated{
		Seed: answer.Seed, Effects: answer.Effects, Random: answer.Random,
		Subjects: len(subjects), Dimensions: 1 + len(subjects[0].Others),
		Times: paths.Times, Group: paths.Group, Covariates: paths.Columns,
	}
	result.Draw = func(text func(first int, batch []model.Subject) []byte, emit func([]byte) error) error {
		const batch = 2 * model.BlockWidth // A plot shows paths of the first batch alone.
		for first := 0; first < len(subjects); first += batch {
			if err := emit(text(first, subjects[first:min(len(subjects), first+batch)])); err != nil {
				return err
			}
		}
		return nil
	}
	return result, nil
}

var errDamagedPaths = errors.New("the stored paths do not fit their times, or each other")

// storedPaths is an array with a row of points for each subject. The ids are the default ones.
type storedPaths struct {
	// times stand before the paths in the answer.
	times    *[]float64
	subjects []model.Subject
	// seen and numbers are the times and the points' coordinates of the row that is being read.
	seen, numbers []float64
}

// UnmarshalJSONFrom reads the array.
func (p *storedPaths) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	return eachEntry(dec, func(int) error {
		p.seen, p.numbers = p.seen[:0], p.numbers[:0]
		if err := eachEntry(dec, func(k int) error { return p.readPoint(dec, k) }); err != nil {
			return err
		}
		return p.addSubject()
	})
}

// readPoint reads a number, an array of them, or null, for the k-th time.
func (p *storedPaths) readPoint(dec *jsontext.Decoder, k int) error {
	kind := dec.PeekKind()
	if kind == 'n' {
		return dec.SkipValue()
	}
	if k >= len(*p.times) {
		return errDamagedPaths
	}
	p.seen = append(p.seen, (*p.times)[k])
	readNumber := func(int) error {
		text, err := dec.ReadValue()
		if err != nil {
			return err
		}
		number, err := strconv.ParseFloat(string(text), 64)
		p.numbers = append(p.numbers, number)
		return err
	}
	if kind == '[' {
		return eachEntry(dec, readNumber)
	}
	return readNumber(0)
}

func (p *storedPaths) addSubject() error {
	n := len(p.seen)
	dimensions := len(p.numbers) / max(n, 1)
	differs := len(p.subjects) > 0 && dimensions != 1+len(p.subjects[0].Others)
	if dimensions < 1 || dimensions > model.MostCoordinates || dimensions*n != len(p.numbers) || differs {
		return errDamagedPaths
	}
	coordinate := func(c int) []float64 {
		values := make([]float64, n)
		for k := range values {
			values[k] = p.numbers[k*dimensions+c]
		}
		return values
	}
	path := model.Path{ID: strconv.Itoa(len(p.subjects) + 1), Times: (*p.times)[:n], Values: coordinate(0)}
	if !slices.Equal(path.Times, p.seen) {
		path.Times = slices.Clone(p.seen)
	}
	subject := model.Subject{Path: path}
	for c := 1; c < dimensions; c++ {
		subject.Others = append(subject.Others, coordinate(c))
	}
	p.subjects = append(p.subjects, subject)
	return nil
}

// eachEntry has read take each entry of an array.
func eachEntry(dec *jsontext.Decoder, read func(index int) error) error {
	if _, err := dec.ReadToken(); err != nil {
		return err
	}
	for i := 0; dec.PeekKind() != ']'; i++ {
		if err := read(i); err != nil {
			return err
		}
	}
	_, err := dec.ReadToken()
	return err
}

// inOrder is an object of arrays, whose members keep their order.
type inOrder []wire.NamedNumbers

// UnmarshalJSONFrom reads the object.
func (columns *inOrder) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if _, err := dec.ReadToken(); err != nil {
		return err
	}
	for {
		token, err := dec.ReadToken()
		if err != nil || token.Kind() == '}' {
			return err
		}
		column := wire.NamedNumbers{Name: token.String()}
		if err := json.UnmarshalDecode(dec, &column.Values); err != nil {
			return err
		}
		*columns = append(*columns, column)
	}
}

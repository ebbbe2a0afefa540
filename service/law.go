package service

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/simulator"
)

// lawField is a number in a law. It is required if its default is NaN.
type lawField struct {
	name     string
	standard float64
}

var required = math.NaN()

// simpleLaw is one given by a few numbers.
type simpleLaw struct {
	fields []lawField
	make   func(v []float64) (*simulator.Law, error)
}

func ofTwo(make func(a, b float64) (*simulator.Law, error), a, b lawField) simpleLaw {
	return simpleLaw{[]lawField{a, b}, func(v []float64) (*simulator.Law, error) { return make(v[0], v[1]) }}
}

var simpleLaws = map[string]simpleLaw{
	"normal":    ofTwo(simulator.Normal, lawField{"mean", 0}, lawField{"sd", required}),
	"gamma":     ofTwo(simulator.Gamma, lawField{"shape", required}, lawField{"scale", 1}),
	"uniform":   ofTwo(simulator.Uniform, lawField{"min", 0}, lawField{"max", 1}),
	"lognormal": ofTwo(simulator.LogNormal, lawField{"meanlog", 0}, lawField{"sdlog", required}),
	"constant": {
		[]lawField{{"value", required}},
		func(v []float64) (*simulator.Law, error) { return simulator.Values(v[0]) },
	},
	"t": {
		[]lawField{{"df", required}, {"location", 0}, {"scale", 1}},
		func(v []float64) (*simulator.Law, error) { return simulator.StudentT(v[0], v[1], v[2]) },
	},
	"beta": {
		[]lawField{{"alpha", required}, {"beta", required}, {"min", 0}, {"max", 1}},
		func(v []float64) (*simulator.Law, error) { return simulator.Beta(v[0], v[1], v[2], v[3]) },
	},
}

// mostComponents bounds the cost of a mixture's density.
const mostComponents = 64

// parseLaw returns the law, and for a list of values its length. Its errors point within the law.
func parseLaw(raw wire.Raw) (law *simulator.Law, listed int, err error) {
	var fields map[string]wire.Raw
	if err := wire.Decode("", raw, &fields); err != nil {
		return nil, 0, err
	}
	return parseLawFields(fields, false)
}

func parseLawFields(fields map[string]wire.Raw, inMixture bool) (law *simulator.Law, listed int, err error) {
	var name string
	_ = wire.Decode("", fields["law"], &name) // A missing or odd name is refused below.
	simple, isSimple := simpleLaws[name]
	known := []string{"law"}
	switch {
	case isSimple:
		for _, field := range simple.fields {
			known = append(known, field.name)
		}
	case name == "values":
		known = append(known, "values")
	case name == "mixture" && !inMixture:
		known = append(known, "components")
	default:
		return nil, 0, fault.Invalid("/law", "law must be %s, values, or a mixture of those",
			strings.Join(slices.Sorted(maps.Keys(simpleLaws)), ", "))
	}
	for _, field := range slices.Sorted(maps.Keys(fields)) {
		if !slices.Contains(known, field) {
			return nil, 0, fault.New(fault.UnknownField, "the field %s is unknown; the law %s has %s",
				fault.Quote(field), name, strings.Join(known[1:], ", ")).At("/" + field)
		}
	}
	if isSimple {
		values := make([]float64, len(simple.fields))
		for i, field := range simple.fields {
			if values[i], err = numberIn(fields, field); err != nil {
				return nil, 0, err
			}
		}
		law, err = simple.make(values)
		return law, 0, err
	}
	list := fields[known[1]]
	if !wire.Given(list) {
		return nil, 0, fault.Invalid("/"+known[1], "the law %s needs a list of %s", name, known[1])
	}
	if name == "mixture" {
		law, err = parseMixture(list)
		return law, 0, err
	}
	var values []*float64
	if err := wire.Decode("/values", list, &values); err != nil {
		return nil, 0, err
	}
	law, err = simulator.Values(orNaN(values)...)
	return law, len(values), err
}

func numberIn(fields map[string]wire.Raw, field lawField) (value float64, err error) {
	if wire.Given(fields[field.name]) {
		err = wire.Decode("/"+field.name, fields[field.name], &value)
		return value, err
	}
	if math.IsNaN(field.standard) {
		return 0, fault.Invalid("/"+field.name, "this law needs %s", field.name)
	}
	return field.standard, nil
}

func parseMixture(list wire.Raw) (*simulator.Law, error) {
	var components []map[string]wire.Raw
	if err := wire.Decode("/components", list, &components); err != nil {
		return nil, err
	}
	if len(components) > mostComponents {
		return nil, fault.New(fault.LimitExceeded,
			"the number of components is over the fixed limit of %d", mostComponents).At("/components")
	}
	weights, laws := make([]float64, len(components)), make([]*simulator.Law, len(components))
	for i, fields := range components {
		var err error
		weights[i], err = numberIn(fields, lawField{"weight", 1})
		if err == nil {
			delete(fields, "weight")
			laws[i], _, err = parseLawFields(fields, true)
		}
		if err != nil {
			return nil, fault.Under(fmt.Sprint("/components/", i), err)
		}
	}
	return simulator.Mixture(weights, laws)
}

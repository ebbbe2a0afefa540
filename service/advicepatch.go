package service

// A mend is written as a change to the request. This file checks the changed request, and finds the JSON merge patch
// (RFC 7386) that leads to it.

import (
	"reflect"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
)

// patch is a JSON object, in which nil removes a field.
type patch map[string]any

// patchOf returns nil if the mend changes nothing, or if the service would refuse the changed request.
func (a *adviser) patchOf(m mend) patch {
	if m.change == nil {
		return nil
	}
	before := a.request
	before.Effects, before.Random, before.Model = nil, nil, new(a.given)
	after := before
	after.Model = new(a.given)
	m.change(&after)
	changed, err := a.service.newAnalysis(after, false)
	if err != nil {
		return nil
	}
	if a.isOfTracks() && !changed.equation.terms.IsOfTracks(a.dimensions()) && !a.hasErrorsByPoint() {
		return nil // The options and units of tracks would no longer hold.
	}
	return difference(objectOf(before), objectOf(after))
}

func objectOf(request wire.Request) (object map[string]any) {
	request.Simulation = nil
	document, _ := json.Marshal(request) // It was read from JSON.
	_ = json.Unmarshal(document, &object)
	return object
}

// difference is nil for equal objects.
func difference(before, after map[string]any) patch {
	p := patch{}
	for name := range before {
		if _, stays := after[name]; !stays {
			p[name] = nil
		}
	}
	for name, value := range after {
		if reflect.DeepEqual(before[name], value) {
			continue
		}
		p[name] = value
		if object, isObject := value.(map[string]any); isObject {
			old, _ := before[name].(map[string]any)
			p[name] = difference(old, object)
		}
	}
	if len(p) == 0 {
		return nil
	}
	return p
}

// conflictsWith reports whether the patches give one field different values.
func (p patch) conflictsWith(other patch) bool {
	for name, value := range p {
		others, isInBoth := other[name]
		inner, isObject := value.(patch)
		othersInner, isOthersObject := others.(patch)
		if isObject && isOthersObject {
			if inner.conflictsWith(othersInner) {
				return true
			}
		} else if isInBoth && !reflect.DeepEqual(value, others) {
			return true
		}
	}
	return false
}

func (p patch) encode() fault.Patch {
	text, _ := json.Marshal(p, json.Deterministic(true)) // It holds only what JSON can.
	return fault.Patch(text)
}

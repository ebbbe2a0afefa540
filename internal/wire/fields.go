package wire

import (
	"reflect"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
)

// Trajectories names the field of an estimate that is not in Request, because it is read as it arrives.
const Trajectories = "trajectories"

// field is what the tags of Request say of one of its fields.
type field struct {
	name            string
	kinds           []string
	needsData, echo bool
}

// requestFields are in the order of their declaration.
var requestFields = func() (fields []field) {
	for f := range reflect.TypeFor[Request]().Fields() {
		beside := f.Tag.Get("beside")
		fields = append(fields, field{
			name:      jsonName(f),
			kinds:     strings.Fields(f.Tag.Get("kinds")),
			needsData: beside != "",
			echo:      beside == "echo",
		})
	}
	return fields
}()

func jsonName(f reflect.StructField) string {
	name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
	return name
}

func (f field) takenBy(kind Kind) bool { return slices.Contains(f.kinds, string(kind)) }

// IsRequestField reports whether a name at the top of a JSON body tells that it is an estimate's request.
// Smoothing and random do not: a table may have a column of such a name.
func IsRequestField(name string) bool {
	mayBeColumn := name == "smoothing" || name == "random"
	return name == Trajectories || !mayBeColumn && slices.ContainsFunc(requestFields, func(f field) bool {
		return f.name == name && f.takenBy(KindEstimate)
	})
}

// CheckFields refuses a field that this kind of request has no use for.
func (r Request) CheckFields(kind Kind, hasData bool) error {
	values := reflect.ValueOf(r)
	for i, f := range requestFields {
		useful := f.takenBy(kind) && (hasData || !f.needsData)
		if useful || values.Field(i).IsZero() {
			continue
		}
		hint := "leave it out"
		if f.echo {
			hint = "it belongs inside simulation"
		} else if f.takenBy(kind) && r.Simulation == nil {
			hint = "there is no data, so see that the file is not empty, or leave it out"
		}
		return fault.New(fault.UnknownField, "this request has no use for %s; %s", f.name, hint).At("/" + f.name)
	}
	return nil
}

// listFields names the fields of a struct, for a message.
func listFields(t reflect.Type) string {
	if t == reflect.TypeFor[Request]() {
		return listRequestFields()
	}
	var names []string
	for _, f := range reflect.VisibleFields(t) {
		if name := jsonName(f); name != "" {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

func listRequestFields() string {
	ofEstimates, ofStudies := []string{Trajectories}, []string{}
	for _, f := range requestFields {
		if !f.takenBy(KindEstimate) {
			ofStudies = append(ofStudies, f.name)
		} else if !f.echo {
			ofEstimates = append(ofEstimates, f.name)
		}
	}
	return strings.Join(ofEstimates, ", ") + "; in a study also " + strings.Join(ofStudies, ", ")
}

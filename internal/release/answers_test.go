package release

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"maps"
	"math"
	"net/http"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/go-json-experiment/json"
	"go.yaml.in/yaml/v3"

	. "github.com/fracdens/fracdens/internal/testkit"
)

// Processors round differently, and a search for a maximum magnifies that.
var tolerance = flag.Float64("tolerance", 1e-5, "allowed change of a number, as a share of its list's largest")

// request is an entry of requests.yaml. It has a Body, or the name of a File in testdata/files.
type request struct{ Path, Body, File string }

func TestAnswersAreThoseRecorded(t *testing.T) {
	var requests map[string]request
	Check(yaml.Unmarshal(Must(os.ReadFile("testdata/requests.yaml")), &requests))
	site := serve(t)
	for _, name := range slices.Sorted(maps.Keys(requests)) {
		t.Run(name, func(t *testing.T) {
			r := requests[name]
			if r.File != "" {
				r.Body = string(Must(os.ReadFile("testdata/files/" + r.File)))
			}
			_, answer := site.send(http.MethodPost, r.Path, r.Body)
			file := "testdata/answers/" + name
			if *record {
				Check(os.WriteFile(file, answer, 0o644))
				return
			}
			for _, change := range changes("", parse(Must(os.ReadFile(file))), parse(answer), 0) {
				t.Error(change)
			}
		})
	}
}

// parse reads JSON, or CSV as an object of columns.
func parse(answer []byte) (document any) {
	if json.Unmarshal(answer, &document) == nil {
		return document
	}
	rows := Must(csv.NewReader(bytes.NewReader(answer)).ReadAll())
	columns := map[string]any{}
	for j, name := range rows[0] {
		columns[fmt.Sprint("header ", j)] = name // So a new column may only come last.
		var cells []any
		for _, row := range rows[1:] {
			if number, err := strconv.ParseFloat(row[j], 64); err == nil {
				cells = append(cells, number)
			} else {
				cells = append(cells, row[j])
			}
		}
		columns[name] = cells
	}
	return columns
}

// changes lists what an answer has lost or changed, with one entry at most for a list of numbers. New fields are
// no change. size is the largest number in the enclosing list.
func changes(pointer string, want, got any, size float64) (found []string) {
	differs := []string{fmt.Sprintf("%s is %.200s, and was %.200s", pointer, fmt.Sprint(got), fmt.Sprint(want))}
	switch want := want.(type) {
	case map[string]any:
		got, _ := got.(map[string]any)
		for _, name := range slices.Sorted(maps.Keys(want)) {
			if member, present := got[name]; present {
				found = append(found, changes(pointer+"/"+name, want[name], member, 0)...)
			} else {
				found = append(found, pointer+"/"+name+" is lost")
			}
		}
		return found
	case []any:
		got, isList := got.([]any)
		if !isList || len(got) != len(want) {
			return differs
		}
		size := largest(want)
		for i := range want {
			found = append(found, changes(fmt.Sprint(pointer, "/", i), want[i], got[i], size)...)
			if size > 0 && found != nil {
				break
			}
		}
		return found
	case float64:
		got, isNumber := got.(float64)
		if isNumber && math.Abs(got-want) <= *tolerance*max(size, math.Abs(want)) {
			return nil
		}
	default:
		if got == want {
			return nil
		}
	}
	return differs
}

func largest(list []any) (size float64) {
	for _, element := range list {
		if number, ok := element.(float64); ok {
			size = max(size, math.Abs(number))
		}
	}
	return size
}

func TestChangesAreSeen(t *testing.T) {
	const recorded = `{"a":[1,1000],"b":{"c":"text","d":null}}`
	for answer, want := range map[string]int{
		`{"a":[1,1000],"b":{"c":"text","d":null,"new":1}}`: 0,
		`{"a":[2,1000],"b":{"c":"text","d":null}}`:         1,
		`{"a":[1,1000,0],"b":{"c":"other","d":0}}`:         3,
		`{"a":[null,1000],"b":{"c":"text"}}`:               2,
	} {
		if got := changes("", parse([]byte(recorded)), parse([]byte(answer)), 0); len(got) != want {
			t.Errorf("%s: want %d changes, got %q", answer, want, got)
		}
	}
}

package wire

import (
	"reflect"
	"testing"

	"github.com/go-json-experiment/json"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func TestTheSubjectsTableIsFlat(t *testing.T) {
	s := Subjects{ID: []string{"a", "b"}, Points: []int{2, 3}, Plain: Numbers{1, 2}, Corrected: Numbers{1, 2}}
	s.SetColumns([]Column{{"dose", []string{"1.50", ""}}, {"SE", []string{"007", "8"}}})
	const want = `{"id":["a","b"],"points":[2,3],"plain":[1,2],"corrected":[1,2],` +
		`"dose":[1.50,null],"column_SE":["007","8"]}`
	if got := string(Must(json.Marshal(s))); got != want {
		t.Errorf("got %s", got)
	}
	var again Subjects
	Check(json.Unmarshal([]byte(want), &again))
	if !reflect.DeepEqual(again, s) {
		t.Errorf("it came back as %+v", again)
	}
}

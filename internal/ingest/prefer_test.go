package ingest

import (
	"context"
	"fmt"
	"reflect"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func readAsked(content string, options wire.InputOptions, prefer bool) (*Data, error) {
	r := Must(NewReader(options, testLimits))
	if prefer {
		r.PreferCoordinates()
	}
	if err := r.Add(context.Background(), "file.csv", strings.NewReader(content)); err != nil {
		return nil, err
	}
	return r.Finish(context.Background())
}

// checkPreferred wants the coordinates to be taken, and their names to repeat the reading.
func checkPreferred(t *testing.T, content, coordinates string) {
	t.Helper()
	data, err := readAsked(content, wire.InputOptions{}, true)
	if err != nil || fmt.Sprint(data.Report.Coordinates) != coordinates {
		t.Errorf("%q: want %s, got %+v, %v", content, coordinates, data, err)
		return
	}
	var named wire.InputOptions
	for _, name := range data.Report.Coordinates {
		named.Value = append(named.Value, wire.Text(name))
	}
	again, err := readAsked(content, named, false)
	if err != nil || !reflect.DeepEqual(again.Subjects(), data.Subjects()) || data.Others == nil {
		t.Errorf("%q: %+v does not repeat the reading: %v", content, named, err)
	}
}

func TestPreferredCoordinates(t *testing.T) {
	const flat, deep = "\n1,0,1.5,2.5,0\n1,1,2.5,4.5,0\n", "\n1,0,1.5,2.5,1\n1,1,2.5,4.5,2\n"
	checkPreferred(t, "particle,frame,x,y,mass"+deep, "[x y]")
	checkPreferred(t, "track,t,x (µm),y (µm),z (µm)"+deep, "[x (µm) y (µm) z (µm)]")
	checkPreferred(t, "TRACK_ID,FRAME,POSITION_X,POSITION_Y,POSITION_Z"+flat, "[POSITION_X POSITION_Y]")
	checkPreferred(t, "TrackID,Time,Position Y,Position X,Volume"+deep, "[Position X Position Y]")
	checkPreferred(t, "id,frame,Location_Center_X,Location_Center_Y,Area"+deep, "[Location_Center_X Location_Center_Y]")
	checkPreferred(t, "frame,x,y\n0,1.5,2\n1,2.5,4\n", "[x y]")
}

func TestPreferringCoordinatesChangesNoOtherFile(t *testing.T) {
	for _, content := range []string{
		"id,time,value,x,y\na,0,1,2,3\na,1,2,3,5\n",
		"tree,year,height,x,y\na,0,1,2,3\na,1,2,2,3\n",
		"time,w,x,y,z\n0,1,2,3,4\n1,2,4,6,9\n",
		"id,time,x\na,0,1\na,1,2\n",
		"1 0.5 0.25\n2 0.1 0.75\n3 0.7 0.5\n",
		zipped("a.txt", "1 0.5 0.25\n2 0.1 0.75\n3 0.7 0.5\n", "b.txt", "1 0.5 0.25\n2 0.1 0.75\n3 0.7 0.5\n"),
	} {
		want := describe(readAsked(content, wire.InputOptions{}, false))
		data, err := readAsked(content, wire.InputOptions{}, true)
		if got := describe(data, err); got != want || err == nil && data.Report.Coordinates != nil {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

package ingest

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"flag"
	"fmt"
	"io"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/fracdens/fracdens/internal/ingest/format"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestMain(m *testing.M) {
	Check(flag.Set("rapid.seed", "1"))
	Check(flag.Set("rapid.checks", "1000"))
	Check(flag.Set("rapid.nofailfile", "true"))
	os.Exit(m.Run())
}

var testLimits = limitsOf(64<<20, 1e5, 1e6)

func limitsOf(bytes int64, subjects, steps int) Limits {
	settings := format.SettingNames{
		Bytes: "MAX_BYTES", Subjects: "MAX_SUBJECTS", Steps: "MAX_STEPS", Groups: "MAX_GROUPS",
	}
	return Limits{Bytes: bytes, Subjects: subjects, Steps: steps, Groups: 100, Settings: settings}
}

func readWithin(limits Limits, content io.Reader, query string) (*Data, error) {
	request := Must(wire.ParseRequest(wire.KindEstimate, nil, Must(url.ParseQuery(query))))
	r, err := NewReader(request.Input, limits)
	if err == nil {
		r.SetCovariates(cmp.Or(request.Model, new(wire.Model)).Covariates)
		err = r.Add(context.Background(), "file.csv", content)
	}
	if err != nil {
		return nil, err
	}
	return r.Finish(context.Background())
}

func read(content, query string) (*Data, error) {
	return readWithin(testLimits, strings.NewReader(content), query)
}

// describe writes paths as "id[times][values]", or the error.
func describe(data *Data, err error) string {
	if err != nil {
		return fmt.Sprint(wire.NewProblem(err).Code, ": ", err)
	}
	var paths []string
	for _, p := range data.Paths {
		paths = append(paths, fmt.Sprint(p.ID, fmt.Sprint(p.Times), fmt.Sprint(p.Values)))
	}
	slices.Sort(paths)
	return strings.Join(paths, " ")
}

func zipped(files ...string) string {
	var buffer bytes.Buffer
	w := zip.NewWriter(&buffer)
	for i := 0; i < len(files); i += 2 {
		Must(io.WriteString(Must(w.Create(files[i])), files[i+1]))
	}
	Check(w.Close())
	return buffer.String()
}

func gzipped(content string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	Must(io.WriteString(w, content))
	Check(w.Close())
	return buffer.String()
}

func workbook(sheets ...[][]any) string {
	book := excelize.NewFile()
	for i, rows := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		Must(book.NewSheet(name))
		for k, row := range rows {
			Check(book.SetSheetRow(name, fmt.Sprint("A", k+1), &row))
		}
	}
	return Must(book.WriteToBuffer()).String()
}

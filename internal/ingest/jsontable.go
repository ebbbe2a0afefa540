package ingest

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/internal/fault"
)

var jsonStart = regexp.MustCompile(`^\s*((//|/\*|#|\x60).*\s+)*(\{\s*["}]|\[\s*([\[{"\]\d-]|null|NaN))`)

func looksLikeJSON(head []byte) bool { return jsonStart.Match(head) }

// requestFields are the names at the top of a request, and of what simulate returns.
var requestFields = words("trajectories simulation model methods grid support level input effects seed")

// IsRequest reports whether a body that starts so is a JSON request, and not a file of data.
func IsRequest(head []byte) bool {
	s := scannerOf(bytes.TrimPrefix(head, []byte("\xef\xbb\xbf")))
	if s.peek() != '{' {
		return false
	}
	var names []string
	columns := 0
	s.object(func(name string) {
		if names = append(names, name); s.peek() == '[' || s.peek() == '{' {
			if columns++; name == "trajectories" {
				s.stop(io.EOF) // That settles it.
			}
		}
		s.raw()
	})
	switch {
	case s.peek() == '{':
		return false // JSON Lines
	case slices.Contains(names, "trajectories"), slices.Contains(names, "simulation"):
		return true
	case slices.Contains(names, "data"), slices.Contains(names, "columns"), slices.Contains(names, "values") && slices.Contains(names, "times"), slices.Contains(names, "subjects") && len(names) == 1:
		return false
	}
	return columns < len(names) || columns < 2 && len(head) < 4096 || slices.ContainsFunc(names, func(name string) bool { return requestFields[name] })
}

// SniffSize is how much of a body IsRequest should see.
const SniffSize = 64 << 10

// readJSON reads the tables that pandas and jsonlite write, and trajectories as simulate writes them.
func (r *Reader) readJSON(ctx context.Context, from origin, src io.Reader) error {
	in := bufio.NewReaderSize(src, SniffSize)
	head, err := Peek(in, SniffSize)
	if err != nil {
		return err
	}
	probe := scannerOf(head)
	var names []string
	flat := true
	if probe.peek() == '{' {
		probe.object(func(name string) {
			names, flat = append(names, name), flat && probe.peek() != '[' && probe.peek() != '{'
			probe.raw()
		})
	}
	lines := probe.peek() == '{' || names != nil && flat
	s := newScanner(in, r.limits.Reserve)
	t := &jsonTable{scanner: s, limits: r.limits}
	var rows iter.Seq[[]string]
	switch has := func(name string) bool { return !lines && slices.Contains(names, name) }; {
	case s.peek() != '{' && s.peek() != '[':
		s.expected("{ or [")
		return s.err
	case has("trajectories"):
		s.object(func(name string) {
			if name == "trajectories" {
				r.readTrajectories(s, from.name)
			} else {
				s.raw()
			}
		})
		return s.err
	case has("subjects") && len(names) == 1, has("times") && has("values") && bytes.Contains(bytes.Join(bytes.Fields(head), nil), []byte(`"values":[[`)):
		r.readTrajectories(s, from.name)
		return s.err
	case lines:
		rows = t.records(func(element func(int)) {
			for i := 0; s.peek() != 0; i++ {
				element(i)
			}
		})
	case has("data") || has("columns") || has("schema"):
		rows = t.split
	case names != nil:
		rows = t.byColumn
	case bytes.HasPrefix(bytes.TrimLeft(head, "[ \t\r\n"), []byte("{")):
		rows = t.records(s.array)
	default:
		from.bare, rows = true, t.matrix
	}
	next, stop := iter.Pull(rows)
	defer stop()
	from.format = "json"
	err = r.readTable(ctx, from, &records{next: func() ([]string, error) {
		if row, ok := next(); ok && s.err == nil {
			return row, nil
		}
		if s.peek() != 0 {
			s.expected("its end")
		}
		if s.err != nil {
			return nil, s.err
		}
		return nil, io.EOF
	}})
	if e := fault.As(err); e != nil && e.Line > 0 && e.Code != fault.Malformed {
		if !from.bare {
			e.Line-- // The header is not in the file.
		}
		if !lines {
			e.Detail, e.Line = "record "+strconv.Itoa(e.Line)+": "+e.Detail, 0
		}
	}
	return err
}

// jsonTable turns JSON into rows of cells, the header first.
type jsonTable struct {
	*scanner
	limits Limits
}

func (t *jsonTable) cell() string {
	if cell := t.scalar(); cell != "null" {
		return cell
	}
	return ""
}

// held is cell, for one that must be kept until more of the file is read.
func (t *jsonTable) held() string {
	cell := t.cell()
	t.stop(t.limits.Reserve(int64(len(cell)) + 64))
	return cell
}

func (t *jsonTable) list(cell func() string) (cells []string) {
	t.array(func(i int) {
		if cells = append(cells, cell()); i > max(t.limits.Steps+spareCells, t.limits.Subjects) {
			t.stop(t.limits.tooManySteps())
		}
	})
	return cells
}

func (t *jsonTable) emit(yield func([]string) bool, row []string) {
	if t.err == nil && !yield(row) {
		t.stop(io.ErrClosedPipe)
	}
}

func (t *jsonTable) matrix(yield func([]string) bool) {
	for t.peek() == '[' { // JSON Lines may hold an array a line.
		var flat []string
		t.array(func(int) {
			if t.peek() == '[' {
				t.emit(yield, t.list(t.cell))
			} else {
				flat = append(flat, t.held())
			}
		})
		if flat != nil {
			t.emit(yield, flat)
		}
	}
}

// records holds the first objects back, because jsonlite leaves out the fields that are missing.
func (t *jsonTable) records(each func(element func(int))) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		var header []string
		var waiting [][]string
		columns, started := map[string]int{}, false
		start := func() {
			if !started {
				for _, row := range slices.Insert(waiting, 0, header) {
					t.emit(yield, row)
				}
			}
			started, waiting = true, nil
		}
		size := 0
		each(func(int) {
			row := make([]string, len(header))
			t.object(func(name string) {
				j, known := columns[name]
				if cell := t.cell(); known {
					row[j], size = cell, size+len(cell)
				} else if !started {
					columns[name], header, row = len(header), append(header, name), append(row, cell)
				}
			})
			if size += 16 * len(row); started {
				t.emit(yield, row)
			} else if waiting = append(waiting, row); size > 1<<20 {
				start()
			}
		})
		start()
	}
}

// split reads pandas' orientations "split" and "table".
func (t *jsonTable) split(yield func([]string) bool) {
	var header, index []string
	var early [][]string
	emit := func(i int, row []string) {
		if i == 0 && index != nil {
			header = slices.Insert(header, 0, "")
		}
		if i == 0 {
			t.emit(yield, header)
		}
		if i < len(index) {
			row = slices.Insert(row, 0, index[i])
		}
		t.emit(yield, row)
	}
	t.object(func(name string) {
		switch name {
		case "columns":
			header = t.list(t.held)
		case "index":
			index = t.list(t.held)
		case "data":
			if t.need(64); bytes.HasPrefix(bytes.TrimLeft(t.data[t.pos:], "[ \t\r\n"), []byte("{")) {
				t.records(t.array)(yield)
				return
			}
			t.array(func(i int) {
				if header == nil {
					early = append(early, t.list(t.held))
				} else {
					emit(i, t.list(t.cell))
				}
			})
		default:
			t.raw()
		}
	})
	for i, row := range early {
		emit(i, row)
	}
}

// byColumn reads an object of columns, each an array or, as pandas writes by default, an object by index.
func (t *jsonTable) byColumn(yield func([]string) bool) {
	header, rows, rowOf := []string{""}, [][]string{}, map[string]int{}
	t.object(func(name string) {
		header = append(header, name)
		put := func(label string) {
			i, known := rowOf[label]
			if !known {
				i, rowOf[label], rows = len(rows), len(rows), append(rows, []string{label})
			}
			gap := max(0, len(header)-1-len(rows[i]))
			t.stop(t.limits.Reserve(16 * int64(gap)))
			rows[i] = append(append(rows[i], make([]string, gap)...), t.held())
		}
		if t.peek() == '{' {
			t.object(put)
		} else {
			t.array(func(i int) { put(strconv.Itoa(i)) })
		}
	})
	for _, row := range slices.Insert(rows, 0, header) {
		t.emit(yield, row)
	}
}

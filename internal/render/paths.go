package render

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"sync"

	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

var texts sync.Pool

// writePaths has appendPath turn the paths into text on the workers, and writes that in order.
func writePaths(out *bufio.Writer, s *wire.Simulated, appendPath func(dst []byte, index int, path model.Path) []byte) error {
	return s.Batches(func(first int, paths []model.Path) (text []byte) {
		if kept, ok := texts.Get().(*[]byte); ok {
			text = (*kept)[:0]
		}
		for i, path := range paths {
			text = appendPath(text, first+i, path)
		}
		return text
	}, func(text []byte) error {
		defer texts.Put(&text)
		_, err := out.Write(text)
		return err
	})
}

func pathsAsJSON(w io.Writer, s *wire.Simulated) error {
	out := bufio.NewWriter(w) // It keeps the first error for Flush.
	list := func(opening string, n int, appendEntry func(dst []byte, i int) []byte) {
		_, _ = out.WriteString(opening)
		for i := range n {
			_, _ = out.Write(appendEntry(append(out.AvailableBuffer(), "[,"[min(i, 1)]), i))
		}
	}
	list(`{"trajectories":{"ids":`, len(s.Effects), func(dst []byte, i int) []byte {
		return append(strconv.AppendInt(append(dst, '"'), int64(i+1), 10), '"')
	})
	list(`],"times":`, len(s.Times), func(dst []byte, k int) []byte { return appendShortest(dst, s.Times[k]) })
	_, _ = out.WriteString(`],"values":`)
	if err := writePaths(out, s, func(dst []byte, i int, path model.Path) []byte {
		dst = append(dst, "[,"[min(i, 1)])
		for k, value := range path.Values {
			dst = appendExact(append(dst, "[,"[min(k, 1)]), value)
		}
		return append(dst, ']')
	}); err != nil {
		return err
	}
	list(`]},"effects":`, len(s.Effects), func(dst []byte, i int) []byte { return appendShortest(dst, s.Effects[i]) })
	_, _ = fmt.Fprintf(out, "],\"seed\":%d}\n", s.Seed)
	return out.Flush()
}

// pathsAsTable writes the long layout.
func pathsAsTable(w io.Writer, s *wire.Simulated, format string) error {
	head, beforeID, beforeTime, beforeValue, after, tail := "id,time,value\n", "", ",", ",", "\n", ""
	if format == "rows" {
		head, beforeID, beforeTime, beforeValue, after, tail = "[", `,{"id":"`, `","time":`, `,"value":`, "}\n", "]\n"
	}
	var middles []byte
	ends := make([]int, len(s.Times)+1)
	for k, t := range s.Times {
		middles = append(appendShortest(append(middles, beforeTime...), t), beforeValue...)
		ends[k+1] = len(middles)
	}
	out := bufio.NewWriter(w) // It keeps the first error for Flush.
	_, _ = out.WriteString(head)
	if err := writePaths(out, s, func(dst []byte, i int, path model.Path) []byte {
		start := beforeID + path.ID
		for k, value := range path.Values {
			if dst = append(dst, start...); i+k == 0 && format == "rows" {
				dst = append(dst[:0], start[1:]...)
			}
			dst = append(appendExact(append(dst, middles[ends[k]:ends[k+1]]...), value), after...)
		}
		return dst
	}); err != nil {
		return err
	}
	_, _ = out.WriteString(tail)
	return out.Flush()
}

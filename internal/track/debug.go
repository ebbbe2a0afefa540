package track

import (
	"fmt"
	"os"
)

func debug(s string, fs ...*fitted) {
	if os.Getenv("TD") == "" {
		return
	}
	fmt.Fprint(os.Stderr, s)
	for _, f := range fs {
		if f != nil {
			fmt.Fprintf(os.Stderr, " %.1f (%.3g)", f.LogLikelihood-fs[0].LogLikelihood, f.noise(&f.values))
		}
	}
	fmt.Fprintln(os.Stderr)
}

package format

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"
	"time"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func TestABusyPoolIsAskedSeldom(t *testing.T) {
	content := make([]byte, 3*busyBlock)
	Must(rand.NewChaCha8([32]byte{}).Read(content))
	var reserved int64
	limits := Limits{Reserve: func(bytes int64) error {
		reserved += bytes
		return nil
	}}
	turns := 0
	in := onWorker(t.Context(), bytes.NewReader(content), limits)
	in.around = func(read func() error) error {
		turns++
		time.Sleep(2 * longWait) // As if behind other work
		return read()
	}
	var got bytes.Buffer
	Must(io.Copy(&got, in))
	const mostTurns = 12 // In chunks it takes 48.
	if !bytes.Equal(got.Bytes(), content) || turns > mostTurns || reserved != 0 {
		t.Errorf("read %d bytes in %d turns, and left %d reserved", got.Len(), turns, reserved)
	}
}

package queue

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func TestALaneWhoseStateCountsTooManyIsRebuiltBeforeTheServerReadsIt(t *testing.T) {
	// The server wrote this with two shards pending.
	const whole = "\x16\x02\x14\x14\x16\x16\x02\xa4\xc4\xb6\xb2\x0d\x01\x01\x02\x02\x02\x02\x00"
	const million = "\xc0\x84\x3d"
	for state, fits := range map[string]bool{
		whole:                              true,
		whole[:18] + "\x01\x15\x02":        true, // One was redelivered.
		whole[:18] + million:               false,
		whole[:6] + million + whole[7:]:    false,
		whole[:2] + "\xeb" + whole[3:]:     false, // Two numbers run together, so the time is read as the count.
		stateHead + "\x14\x14\x14\x14\x00": true,
	} {
		if countsFit([]byte(state)) != fits {
			t.Errorf("the counts of %x fit: %v", state, !fits)
		}
	}

	config, log := newConfig(t)
	q := openWith(t, config)
	id := submit(t, q, 1, []byte("x"))
	q.Close()
	file := filepath.Join(q.embedded.streamFolder(shardStream), "obs", laneLong, "o.dat")
	Check(os.WriteFile(file, []byte(whole[:6]+million+whole[7:]), 0o600))
	q = openWith(t, config)
	work(t, q, echo{})
	if job, result := finished(t, q, id); result != "0x" {
		t.Error(job)
	}
	if !strings.Contains(log.String(), shardQueueRebuilt) || strings.Contains(log.String(), "started anew") {
		t.Error("the queue was not rebuilt before the first start")
	}
}

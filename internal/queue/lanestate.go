package queue

// This file checks the state of the lanes' consumers before the embedded server reads it. That state has no
// checksum, and the server allocates by the counts in it, so one wrong byte can take all the memory there is.

import (
	"encoding/binary"
	"os"
	"path/filepath"
)

// stateHead begins a consumer's state: the server's mark, and the version of the layout.
const stateHead = "\x16\x02"

// dropDamagedLanes removes the queue of shards if the state of a lane cannot be right.
func (e *embedded) dropDamagedLanes() {
	for _, lane := range []string{laneShort, laneLong} {
		state, err := os.ReadFile(filepath.Join(e.streamFolder(shardStream), "obs", lane, "o.dat"))
		if err == nil && !countsFit(state) {
			e.dropShardQueue()
			return
		}
	}
}

// countsFit is false if a state counts more entries than it holds. Any other fault is the server's to find.
//
// After the head come varints, as in the server's encodeConsumerState: four positions; the count of pending
// messages, and if there are any, a time and three numbers for each; the count of redelivered ones, and two for each.
func countsFit(state []byte) bool {
	const positions, perPending, perRedelivered = 4, 3, 2
	if len(state) < len(stateHead) || string(state[:len(stateHead)]) != stateHead {
		return true
	}
	numbers := readVarints(state[len(stateHead):])
	if len(numbers) <= positions {
		return true
	}
	pending, rest := numbers[positions], numbers[positions+1:]
	if pending > 0 {
		if len(rest) == 0 || pending > uint64(len(rest)-1)/perPending {
			return false
		}
		rest = rest[1+perPending*pending:]
	}
	return len(rest) == 0 || rest[0] <= uint64(len(rest)-1)/perRedelivered
}

// readVarints stops at the first that is not whole.
func readVarints(data []byte) (numbers []uint64) {
	for {
		number, size := binary.Uvarint(data)
		if size <= 0 {
			return numbers
		}
		numbers = append(numbers, number)
		data = data[size:]
	}
}

package queue

// This file finds a queue of shards that has stopped delivering. A wrong byte in its files does that with no
// error: the server still counts a shard as queued, and so refuses it when it is offered again.

import (
	"context"
	"errors"
	"time"
)

// leasesPerStall is how long a lane must stand still to count as stalled: longer than any pause before a retry.
const leasesPerStall = mostDeliveries + 1

var errStalled = errors.New("workers wait, and get none of the shards on offer")

// standstill is a time in which a lane has jobs and waiting workers, and runs nothing.
type standstill struct {
	since time.Time
	// delivered is the lane's count of deliveries throughout.
	delivered uint64
}

// checkLanes removes the queue if a lane has stalled. The next binding makes it anew, and the records fill it.
// hasJobs says which lanes have an unfinished job whose shards were just offered.
func (s *store) checkLanes(ctx context.Context, hasJobs map[string]bool) error {
	for lane := range s.lanes {
		if !hasJobs[lane] || s.diskProblem() != nil {
			delete(s.standstills, lane)
			continue
		}
		stalled, err := s.hasStalled(ctx, lane)
		if err != nil {
			return err
		}
		if stalled {
			s.config.Log.Error(shardQueueRebuilt, "lane", lane, "damage", errStalled)
			return s.rebuildShardQueue(ctx)
		}
	}
	return nil
}

func (s *store) hasStalled(ctx context.Context, lane string) (bool, error) {
	consumer, err := s.js.Consumer(ctx, shardStream, lane)
	if err != nil {
		return false, err
	}
	state := consumer.CachedInfo()
	mayBeRunning := state.NumAckPending > 0
	if s.embedded != nil { // There is no other process, so the server's word is not needed.
		mayBeRunning = s.shardsHeld.Load() > 0
	}
	if mayBeRunning || state.NumWaiting == 0 {
		delete(s.standstills, lane)
		return false, nil
	}
	still, seen := s.standstills[lane]
	if !seen || still.delivered != state.Delivered.Consumer {
		s.standstills[lane] = standstill{since: time.Now(), delivered: state.Delivered.Consumer}
		return false, nil
	}
	return time.Since(still.since) > leasesPerStall*s.config.Lease, nil
}

func (s *store) rebuildShardQueue(ctx context.Context) error {
	if err := s.js.DeleteStream(ctx, shardStream); err != nil {
		return err
	}
	s.unbind(errStalled)
	return nil
}

package queue

// This file fits the store within the limits of an outside NATS and of the account on it.

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// account is the storage that NATS allows. Its bytes are those of one replica.
type account struct {
	replicas int
	// limited says that the account has a limit, which is then limitBytes.
	limited    bool
	limitBytes int64
	// usedBytes is what its streams hold, and reservedBytes the sum of their max_bytes.
	usedBytes, reservedBytes int64
	// needsMaxBytes says that a stream must state its max_bytes. streamBytes, if positive, bounds that.
	needsMaxBytes bool
	streamBytes   int64
}

func (q *Queue) readAccount(ctx context.Context, replicas int) (account, error) {
	info, err := q.js.AccountInfo(ctx)
	if err != nil {
		return account{}, err
	}
	// An account has either limits for each number of replicas, or one limit that all replicas count against.
	tier, tiered := info.Tiers[fmt.Sprint("R", replicas)]
	limit := tier.Limits.MaxStore
	if !tiered {
		tier = info.Tier
		limit = tier.Limits.MaxStore / int64(replicas)
	}
	return account{
		replicas:      replicas,
		limited:       tier.Limits.MaxStore > 0,
		limitBytes:    limit,
		usedBytes:     int64(tier.Store) / int64(replicas),
		reservedBytes: int64(tier.ReservedStore),
		needsMaxBytes: tier.Limits.MaxBytesRequired,
		streamBytes:   tier.Limits.StoreMaxStreamBytes,
	}, nil
}

// streamPercent divides the room between the streams. Either small blobs or parts may be nearly all there is.
var streamPercent = map[string]int64{partStream: 45, blobStream: 45, recordStream: 9, shardStream: 1}

// leastReservation leaves the small streams room to work when the store's own limit is tiny.
const leastReservation = 16 << 20

// maxBytes is the max_bytes of a new stream, or 0 for none. ours is what the store's other streams have reserved.
func (a account) maxBytes(stream string, storeBytes, ours int64) int64 {
	if !a.needsMaxBytes {
		return 0
	}
	total := max(storeBytes/streamPercent[partStream]*100, leastReservation)
	if a.limited {
		total = min(total, a.limitBytes-(a.reservedBytes-ours))
	}
	share := max(1, total/100*streamPercent[stream])
	if a.streamBytes > 0 {
		return min(share, a.streamBytes)
	}
	return share
}

// allowedAckPending reads the limit from a refusal of max_ack_pending, and is 0 for any other error.
// The account's information would not do, since it leaves out the server's own limit.
func allowedAckPending(err error) int {
	refusal := apiError(err)
	if refusal == nil || refusal.ErrorCode != codeMaxAckPending {
		return 0
	}
	lastWord := refusal.Description[strings.LastIndex(refusal.Description, " ")+1:]
	limit, _ := strconv.Atoi(lastWord) // Without a number, the refusal stands.
	return limit
}

// chunkBytes is the most that one message carries of a blob. It leaves room for a manifest and headers.
func (s *store) chunkBytes() int {
	return int(min(largestChunk, max(s.conn.MaxPayload()/2, 1)))
}

// checkNATSRoom refuses a job unless NATS has room for it and for those already accepted, which together
// are expected to add so many bytes.
func (s *store) checkNATSRoom(ctx context.Context, streams []*jetstream.StreamInfo, expected int64) error {
	for _, stream := range streams {
		needed := int64(stream.State.Bytes) + expected
		if stream.Config.Name == recordStream {
			needed = 2 * int64(stream.State.Bytes) // The other half is for records to grow in.
		}
		if limit := stream.Config.MaxBytes; limit > 0 && needed > limit {
			return storeFull("this job would take the NATS stream %s over its max_bytes of %d; "+
				"delete old jobs, or raise that limit", stream.Config.Name, limit)
		}
	}
	if !s.account.limited {
		return nil
	}
	now, err := s.readAccount(ctx, s.account.replicas)
	if err == nil && now.limited && now.usedBytes+expected > now.limitBytes {
		return storeFull("this job would take the NATS account over its max_file, which leaves %d bytes for each "+
			"replica; delete old jobs, or raise that limit", now.limitBytes)
	}
	return err
}

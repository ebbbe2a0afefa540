package queue

// This file holds the queue of shards: one stream, with a consumer for each lane.

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// A shard's subject is this, then its lane, its job and its index.
	shardSubject = "fracdens.shards."

	// Short jobs have a lane of their own, so that they never wait behind long ones.
	laneShort = "short"
	laneLong  = "long"

	// mostInFlight bounds the shards that run at a time in a lane, and the workers that wait for one.
	mostInFlight = 1 << 16

	shardQueueRebuilt = "the queue of shards is damaged, and is rebuilt from the jobs' records"
)

// bindLane writes nothing if the lane's consumer is as it should be, so that it works on a full disk.
func (s *store) bindLane(ctx context.Context, lane string) error {
	consumer, err := s.js.Consumer(ctx, shardStream, lane)
	if err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return err
	}
	if err == nil && consumer.CachedInfo().Config.AckWait == s.config.Lease {
		s.lanes[lane] = consumer
		return nil
	}
	config := jetstream.ConsumerConfig{
		Durable:       lane,
		FilterSubject: shardSubject + lane + ".>",
		AckPolicy:     jetstream.AckExplicitPolicy,
		AckWait:       s.config.Lease,
		MaxAckPending: mostInFlight,
		MaxWaiting:    mostInFlight,
	}
	for {
		s.lanes[lane], err = s.js.CreateOrUpdateConsumer(ctx, shardStream, config)
		allowed := allowedAckPending(err)
		if allowed == 0 || allowed >= config.MaxAckPending {
			return err
		}
		config.MaxAckPending = allowed
	}
}

// offer puts shards in the queue, unless they are there.
func (s *store) offer(ctx context.Context, r *record, shards ...int) error {
	for _, shard := range shards {
		subject := fmt.Sprintf("%s%s.%s.%d", shardSubject, r.Lane, r.Job.ID, shard)
		_, err := s.js.Publish(ctx, subject, nil)
		if err != nil && !mentions(err, "maximum messages per subject") {
			return err
		}
	}
	return nil
}

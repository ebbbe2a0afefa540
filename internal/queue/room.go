package queue

// This file keeps the store within its limit. Every job that is being submitted or is unfinished has a
// reservation: an empty entry whose key holds its id and the bytes that it is expected to add. So one
// listing of keys gives their sum, in any process and however many finished jobs there are.

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// recordBytes is about what a job's record, its copy, its claim and its reservation take.
const recordBytes = 1 << 10

func roomKey(id string, bytes int64) string { return fmt.Sprintf("%s%s.%d", roomPrefix, id, bytes) }

// reservations gives the bytes reserved, by the jobs' ids.
func (s *store) reservations(ctx context.Context) (map[string]int64, error) {
	keys, err := s.records.keys(ctx, roomPrefix+">")
	reserved := map[string]int64{}
	for key := range keys {
		id, number, _ := strings.Cut(strings.TrimPrefix(key, roomPrefix), ".")
		bytes, _ := strconv.ParseInt(number, 10, 64) // Only roomKey makes these keys.
		reserved[id] = max(reserved[id], bytes)
	}
	return reserved, err
}

func (s *store) putReservation(ctx context.Context, id string, bytes int64) error {
	return s.records.putOnce(ctx, roomKey(id, bytes), nil)
}

func (s *store) release(ctx context.Context, id string) error {
	return s.records.purge(ctx, roomPrefix+id+".*")
}

// reserve claims room for a job, or refuses it. Another process may be doing the same, so with an outside NATS
// it checks again once its own reservation can be seen. Of two that race for the last room, both may be refused.
func (s *store) reserve(ctx context.Context, id string, bytes int64) error {
	if err := s.checkRoom(ctx, id, bytes); err != nil {
		return err
	}
	err := s.putReservation(ctx, id, bytes)
	if err == nil && s.embedded == nil {
		err = s.checkRoom(ctx, id, bytes)
	}
	if err != nil {
		s.withdraw(id, bytes)
	}
	return err
}

// withdraw drops one reservation, even if the client has hung up. What it misses, the sweep finds.
func (s *store) withdraw(id string, bytes int64) {
	ctx, cancel := context.WithTimeout(s.lifetime, requestTimeout)
	defer cancel()
	_ = s.records.purge(ctx, roomKey(id, bytes))
}

// checkRoom reads the reservations before the sizes. A job stores its result before it drops its reservation,
// so it is counted at least once.
func (s *store) checkRoom(ctx context.Context, id string, bytes int64) error {
	reserved, err := s.reservations(ctx)
	if err != nil {
		return err
	}
	reserved[id] = bytes
	var expected, stored int64
	for _, bytes := range reserved {
		expected += bytes
	}
	var streams []*jetstream.StreamInfo
	for _, name := range []string{recordStream, blobStream, partStream} {
		info, err := s.streams[name].Info(ctx)
		if err != nil {
			return err
		}
		streams = append(streams, info)
		stored += int64(info.State.Bytes)
	}
	if stored+expected > s.config.StoreBytes {
		return storeFull("this job would take the store over its limit of %d bytes; delete old jobs, or raise %s",
			s.config.StoreBytes, s.config.Names.StoreBytes)
	}
	if s.embedded == nil {
		return s.checkNATSRoom(ctx, streams, expected)
	}
	if expected+lowBytes > s.embedded.freeBytes() {
		return storeFull("the job store's disk has no room for this job; delete old jobs, or free some room")
	}
	return nil
}

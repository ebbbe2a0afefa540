package queue

// This file lists and purges the keys of a key-value bucket.

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// watchPatience is how long a listing waits for a watch's next entry, before it reads the rest one by one.
const watchPatience = 500 * time.Millisecond

// bucket is a key-value bucket with the stream beneath it.
type bucket struct {
	jetstream.KeyValue
	stream    jetstream.Stream
	publisher jetstream.Publisher
}

func (b bucket) subject(key string) string { return "$KV." + b.Bucket() + "." + key }

// purge removes the keys that match a pattern. Unlike a delete it stores no marker, so a full store allows it.
func (b bucket) purge(ctx context.Context, pattern string) error {
	return b.stream.Purge(ctx, jetstream.WithPurgeSubject(b.subject(pattern)))
}

// countMessages gives the number of messages in each subject that matches a pattern. The server answers from
// its index, at one instant for up to server.JSMaxSubjectDetails subjects, and in pages beyond that.
func countMessages(ctx context.Context, stream jetstream.Stream, pattern string) (map[string]uint64, error) {
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(pattern))
	if err != nil {
		return nil, err
	}
	return info.State.Subjects, nil
}

// keys lists those that match a pattern.
func (b bucket) keys(ctx context.Context, pattern string) (map[string]bool, error) {
	subjects, err := countMessages(ctx, b.stream, b.subject(pattern))
	keys := make(map[string]bool, len(subjects))
	for subject := range subjects {
		keys[strings.TrimPrefix(subject, b.subject(""))] = true
	}
	return keys, err
}

// entries returns a value for each key that matches a pattern and exists throughout the call.
//
// A watch is the quick way to read many, but it is no snapshot: it ends after a count, and so misses keys
// that are rewritten meanwhile. The keys are therefore listed first, and those it misses are read singly.
func (b bucket) entries(ctx context.Context, pattern string) ([]jetstream.KeyValueEntry, error) {
	keys, err := b.keys(ctx, pattern)
	if err != nil || len(keys) == 0 {
		return nil, err
	}
	found := b.watchOnce(ctx, pattern)
	for key := range keys {
		if found[key] != nil {
			continue
		}
		entry, err := b.Get(ctx, key)
		if errors.Is(err, jetstream.ErrKeyNotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}
		found[key] = entry
	}
	return slices.Collect(maps.Values(found)), nil
}

// watchOnce returns what a watch delivers at first. That is nothing if NATS allows no more consumers.
func (b bucket) watchOnce(ctx context.Context, pattern string) map[string]jetstream.KeyValueEntry {
	found := map[string]jetstream.KeyValueEntry{}
	ctx, cancel := context.WithTimeout(ctx, 3*requestTimeout)
	defer cancel()
	watcher, err := b.Watch(ctx, pattern, jetstream.IgnoreDeletes())
	if err != nil {
		return found
	}
	defer func() {
		_ = watcher.Stop() // The server drops an idle watcher by itself.
		go func() {
			for range watcher.Updates() { // Its sender must not be left blocked.
			}
		}()
	}()
	patience := time.NewTimer(watchPatience)
	for {
		select {
		case entry := <-watcher.Updates():
			if entry == nil {
				return found
			}
			found[entry.Key()] = entry
			patience.Reset(watchPatience)
		case <-patience.C:
			return found
		}
	}
}

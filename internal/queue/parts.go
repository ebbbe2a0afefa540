package queue

// This file checks, lists and removes the parts of blobs. The object store keeps a part as chunks under one
// subject, and then a description under another, which holds the part's name in base 64.

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	chunkSubject       = "$O." + partBucket + ".C."
	descriptionSubject = "$O." + partBucket + ".M."
)

// jobOf gives the id with which the key of a blob, or the name of a part, begins.
func jobOf(name string) string {
	id, _, _ := strings.Cut(name, ".")
	return id
}

// partNames lists the parts by their jobs' ids.
func (s *store) partNames(ctx context.Context) (map[string][]string, error) {
	subjects, err := countMessages(ctx, s.streams[partStream], descriptionSubject+">")
	names := map[string][]string{}
	for subject := range subjects {
		name, err := base64.URLEncoding.DecodeString(strings.TrimPrefix(subject, descriptionSubject))
		if err == nil {
			id := jobOf(string(name))
			names[id] = append(names[id], string(name))
		}
	}
	return names, err
}

// describePart returns nil for a part that does not exist.
func (s *store) describePart(ctx context.Context, name string) (*jetstream.ObjectInfo, error) {
	part, err := s.parts.GetInfo(ctx, name, jetstream.GetObjectInfoShowDeleted())
	if errors.Is(err, jetstream.ErrObjectNotFound) {
		return nil, nil
	}
	return part, err
}

// checkPart fails with errMissing unless the part has all its chunks.
func (s *store) checkPart(ctx context.Context, name string) error {
	part, err := s.describePart(ctx, name)
	if err != nil {
		return err
	}
	if part == nil || part.Deleted {
		return fmt.Errorf("%w: the part %s", errMissing, name)
	}
	chunks, err := countMessages(ctx, s.streams[partStream], chunkSubject+part.NUID)
	if err == nil && chunks[chunkSubject+part.NUID] != uint64(part.Chunks) {
		return fmt.Errorf("%w: chunks of the part %s", errMissing, name)
	}
	return err
}

// removeParts purges, since the object store's own Delete first stores a marker, which a full store refuses.
// The description goes last, so that a removal which is cut off can be repeated.
func (s *store) removeParts(ctx context.Context, names []string) error {
	for _, name := range names {
		part, err := s.describePart(ctx, name)
		if err != nil {
			return err
		}
		if part == nil {
			continue
		}
		description := descriptionSubject + base64.URLEncoding.EncodeToString([]byte(name))
		for _, subject := range []string{chunkSubject + part.NUID, description} {
			if err := s.streams[partStream].Purge(ctx, jetstream.WithPurgeSubject(subject)); err != nil {
				return err
			}
		}
	}
	return nil
}

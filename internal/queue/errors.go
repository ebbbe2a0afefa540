package queue

// This file tells the store's failures apart, and words them for users.

import (
	"context"
	"errors"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fracdens/fracdens/internal/fault"
)

var (
	errAway       = errors.New("not connected")
	errDiskFull   = errors.New("the disk is full")
	errShardQueue = errors.New("the queue of shards cannot be opened")
	// errMissing says that a blob is absent, or not whole.
	errMissing = errors.New("stored data is missing")
)

// The server's codes, from its errors.json.
const (
	codeAccountStorage        jetstream.ErrorCode = 10002
	codeNoPeers               jetstream.ErrorCode = 10005
	codeInsufficientResources jetstream.ErrorCode = 10023
	codeMaxConsumers          jetstream.ErrorCode = 10026
	codeMaxStreams            jetstream.ErrorCode = 10027
	codeAccountHasNoJetStream jetstream.ErrorCode = 10039
	codeStorageReservation    jetstream.ErrorCode = 10047
	codeMessageSize           jetstream.ErrorCode = 10054
	codeNotClustered          jetstream.ErrorCode = 10074
	codeNoJetStream           jetstream.ErrorCode = 10076
	codeMaxBytesRequired      jetstream.ErrorCode = 10113
	codeNoTier                jetstream.ErrorCode = 10120
	codeMaxAckPending         jetstream.ErrorCode = 10121
	codeMaxStreamBytes        jetstream.ErrorCode = 10122
	codeReplicatedConflict    jetstream.ErrorCode = 10164
)

// storeFailure marks an error as the store's, and not the job's.
type storeFailure struct{ error }

func (f storeFailure) Unwrap() error { return f.error }

func apiError(err error) *jetstream.APIError {
	refusal, _ := errors.AsType[*jetstream.APIError](err)
	return refusal
}

// codeOf is 0 for an error that is not the server's.
func codeOf(err error) jetstream.ErrorCode {
	if refusal := apiError(err); refusal != nil {
		return refusal.ErrorCode
	}
	return 0
}

// mentions is for the failures that NATS passes on only as text.
func mentions(err error, phrases ...string) bool {
	for _, phrase := range phrases {
		if err != nil && strings.Contains(strings.ToLower(err.Error()), phrase) {
			return true
		}
	}
	return false
}

// isConflict reports that a key was not at the revision that a write expected.
func isConflict(err error) bool {
	code := codeOf(err)
	wrongSequence := code == jetstream.JSErrCodeStreamWrongLastSequence || code == codeReplicatedConflict
	return wrongSequence || errors.Is(err, jetstream.ErrKeyExists)
}

func isDiskFull(err error) bool {
	return errors.Is(err, errDiskFull) ||
		mentions(err, "no space left", "quota exceeded", "file too large", "not enough space")
}

// isFull reports a lack of room: on a disk, in a stream, in the account or on the server.
func isFull(err error) bool {
	switch codeOf(err) {
	case codeAccountStorage, codeInsufficientResources, codeStorageReservation:
		return true
	}
	return isDiskFull(err) || mentions(err, "maximum bytes exceeded")
}

func notFound() error {
	return fault.New(fault.NotFound, "there is no such job; it may have expired or been deleted")
}

func storeFull(format string, args ...any) error { return fault.New(fault.StoreFull, format, args...) }

// forUser turns a failure of NATS into a problem, and logs its cause.
func (q *Queue) forUser(ctx context.Context, err error) error {
	if err == nil || fault.As(err) != nil || errors.Is(ctx.Err(), context.Canceled) {
		return err
	}
	q.config.Log.Warn("the job store failed", "error", err)
	const meanwhile = "send the request without Prefer: respond-async"
	switch obstacle := q.obstacle(err); {
	case isDiskFull(err):
		return storeFull("the job store's disk is full; delete old jobs or free some room, or %s", meanwhile)
	case codeOf(err) == codeStorageReservation:
		return storeFull("NATS cannot reserve the job store's room within the account's max_file and the server's "+
			"max_file_store; raise those, or lower %s", q.config.Names.StoreBytes)
	case isFull(err):
		return storeFull("NATS is at a limit on storage (a stream's max_bytes, the account's max_file or the " +
			"server's max_file_store); delete old jobs, or raise it")
	case obstacle != "":
		return fault.New(fault.JobsUnavailable, "the job store cannot be used: %s; until that is mended, %s",
			obstacle, meanwhile)
	}
	return fault.New(fault.JobsUnavailable, "the job store cannot be reached; try again shortly, or %s", meanwhile)
}

// obstacle names the limit or the setting that made NATS refuse, if that is what err says.
func (q *Queue) obstacle(err error) string {
	names := q.config.Names
	switch codeOf(err) {
	case codeMaxStreams:
		return "the NATS account's max_streams leaves no room for its four streams"
	case codeMaxConsumers:
		return "the NATS account's max_consumers is reached"
	case codeMaxAckPending:
		return "NATS's max_ack_pending is too low"
	case codeMaxBytesRequired:
		return "the NATS account has max_bytes_required, and a stream that was made earlier has no max_bytes"
	case codeMaxStreamBytes:
		return "a stream's max_bytes is over the NATS account's disk_max_stream_bytes"
	case codeMessageSize:
		return "a stream's max_msg_size is too low"
	case codeNoJetStream, codeAccountHasNoJetStream:
		return "JetStream is not enabled on NATS, or not for this account"
	case codeNoTier:
		return "the NATS account has no limits for this number of replicas, which " + names.Replicas + " sets"
	case codeNoPeers, codeNotClustered:
		return "NATS has fewer servers with room than " + names.Replicas + " asks for"
	}
	switch {
	case errors.Is(err, nats.ErrMaxPayload):
		return "NATS's max_payload is too low"
	case mentions(err, "maximum connections", "maximum account active connections"):
		return "NATS's max_connections is reached"
	case mentions(err, "authorization violation", "authentication expired", "authentication revoked"):
		return "NATS does not accept the credentials in " + names.Connection
	case mentions(err, "tls:", "x509:", "tls error"):
		return "TLS with NATS fails with the certificates in " + names.Connection
	}
	return ""
}

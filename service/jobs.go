package service

// This file makes jobs of requests.

import (
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// shortJobCost, in simulated points, is a few seconds on one core.
	shortJobCost = 1e9
	// shortShardTime is how long a job priced as short may keep the other short ones waiting.
	shortShardTime = 3 * time.Second
	// blobBytes is what the store's reader or writer holds of a large blob.
	blobBytes = 32 << 20
	// percent is the total of any job but a study, whatever its task counts in.
	percent = 100
)

// writerBytes is the memory that writing or reading a blob of a size takes.
func writerBytes(size int64) int64 { return min(2*size, blobBytes) }

// shardSizes say how much of an estimate or a simulation makes a shard. They change no digit of its result.
type shardSizes struct {
	// fitWork and stepWork are a choose.Journal's ShardWork and StepWork, in about nanoseconds.
	fitWork, stepWork int64
	// drawnPoints is for paths that are reduced to effects, and pieceBytes for what a shard stores.
	drawnPoints, pieceBytes float64
}

// usualShardSizes keep what a shard stores within one part of a blob.
var usualShardSizes = shardSizes{fitWork: 20e6, stepWork: 200e6, drawnPoints: shardCost, pieceBytes: 15e6}

// Queue returns the jobs, to look at, cancel and delete.
func (s *Service) Queue() (*queue.Queue, error) {
	if s.jobs == nil {
		return nil, fault.New(fault.JobsUnavailable,
			"this service keeps no jobs; send the request without Prefer: respond-async")
	}
	return s.jobs, nil
}

// Submit validates the request and makes it a job. With a key, a repeat returns the first job.
func (c *Call) Submit(key string) (wire.Job, error) {
	jobs, err := c.service.Queue()
	if err != nil {
		return wire.Job{}, err
	}
	unseeded, err := c.finishReading()
	if err != nil {
		return wire.Job{}, err
	}
	input := storedInput{work: unseeded.seeded()}
	t, err := c.service.prepare(input.work, true)
	if err == nil {
		err = t.precheck(c.ctx)
	}
	if err != nil {
		return wire.Job{}, err
	}
	input.Format = formatFor(input.Request, t)
	// The fingerprint is the request's, and does not depend on how a release spreads its work.
	asked := storedInput{Format: input.Format, work: unseeded}
	cost, resultBytes := t.size()
	submission := queue.Submission{
		Kind:        c.kind,
		Shards:      1,
		Total:       percent,
		Short:       cost <= shortJobCost,
		InputBytes:  input.size(),
		ResultBytes: resultBytes,
		Key:         key,
	}
	c.service.spread(t, &input, &submission)
	submission.Format = input.Format
	submission.WriteInput = input.write
	if err := memory.Reserve(c.ctx, writerBytes(submission.InputBytes)); err != nil {
		return wire.Job{}, err
	}
	if key != "" {
		submission.Fingerprint, err = asked.fingerprint()
		if err != nil {
			return wire.Job{}, err
		}
	}
	return jobs.Submit(c.ctx, submission)
}

// spread cuts the job into shards, unless it is small.
func (s *Service) spread(t task, input *storedInput, job *queue.Submission) {
	if study, ok := t.(*studyTask); ok {
		input.Shards = study.shards
		job.Shards = len(study.shards)
		job.Total = study.replicates * len(study.scenarios)
		return
	}
	if estimate, ok := t.(*estimateTask); ok && estimate.request.Auto {
		job.Shards = 0 // The search makes its own as it goes.
		job.ResultBytes += estimate.searchBytes()
		return
	}
	if bySubjects, interimBytes := t.(splitter).split(s.shardSizes); bySubjects.Size > 0 {
		input.Split = bySubjects
		input.Format = queue.LatestFormat // A release of the first would take each shard for the whole job.
		job.Shards = bySubjects.shards()
		job.ResultBytes += interimBytes
	}
}

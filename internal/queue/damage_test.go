package queue

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// storedJob is a job in the folder that the tests here damage.
type storedJob struct {
	id         string
	submission Submission
	result     string
}

const storedShards = 3

// folderWithJobs leaves finished and queued jobs, small and large, in a closed store.
func folderWithJobs(t *testing.T) (dir string, jobs []storedJob) {
	config, _ := newConfig(t)
	q := openWith(t, config)
	add := func(input []byte) string {
		sub := submission(storedShards, input)
		sub.Key, sub.Fingerprint = fmt.Sprint(len(jobs)), "f"
		id := Must(q.Submit(t.Context(), sub)).ID
		jobs = append(jobs, storedJob{id: id, submission: sub, result: echoed(storedShards, input)})
		return id
	}
	stop := work(t, q, echo{})
	for _, size := range []int{10, 200 << 10, 20, 200 << 10, 30} {
		finished(t, q, add(randomBytes(size)))
	}
	stop()
	add(randomBytes(40))
	add(randomBytes(50))
	q.Close()
	return config.Dir, jobs
}

// harms are the ways to damage a file.
var harms = map[string]func(path string) error{
	"cut in half": func(path string) error { return os.Truncate(path, Must(os.Stat(path)).Size()/2) },
	"emptied":     func(path string) error { return os.Truncate(path, 0) },
	"removed":     os.Remove,
	"with a wrong byte": func(path string) error {
		content := Must(os.ReadFile(path))
		at := len(content) / 2
		// In a block, take a subject. NATS does not survive a wrong sequence number behind an intact index.
		if subject := bytes.LastIndex(content[:at], []byte("fracdens")); subject >= 0 {
			at = subject
		}
		if len(content) > 0 {
			content[at] ^= 0xff
		}
		return os.WriteFile(path, content, 0o600)
	},
}

// Every file of the store is harmed in turn. Messages and a consumer's state suffer each harm. The server takes
// the other files whole or not at all, so one harm stands for all.
func TestDamageIsMendedOrReported(t *testing.T) {
	original, jobs := folderWithJobs(t)
	const streams = "jetstream/$G/streams"
	files := os.DirFS(filepath.Join(original, streams))
	Check(fs.WalkDir(files, ".", func(file string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		holdsJobs := strings.HasSuffix(file, ".blk") || strings.HasSuffix(file, laneLong+"/o.dat")
		for name, harm := range harms {
			if !holdsJobs && name != "cut in half" {
				continue
			}
			t.Run(file+" "+name, func(t *testing.T) {
				t.Parallel()
				config, log := newConfig(t)
				config.Lease = 200 * time.Millisecond
				Check(os.CopyFS(config.Dir, os.DirFS(original)))
				Check(harm(filepath.Join(config.Dir, streams, file)))
				holdsBlobs := strings.HasSuffix(file, ".blk") &&
					(strings.HasPrefix(file, blobStream) || strings.HasPrefix(file, partStream))
				checkAfterDamage(t, openWith(t, config), jobs, holdsBlobs, log)
			})
		}
		return nil
	}))
}

// checkAfterDamage allows a job to be lost only if blobs were, and then it must say so.
func checkAfterDamage(t *testing.T, q *Queue, jobs []storedJob, mayLose bool, log *logBuffer) {
	work(t, q, echo{})
	awaitFinished(t, q, len(jobs))
	for i, want := range jobs {
		job, result := finished(t, q, want.id)
		switch {
		case result == want.result:
		case !mayLose || job.State != wire.Failed || !strings.Contains(job.Error.Detail, "damaged"):
			t.Errorf("job %d is %s, with the error %v and a result of %d bytes", i, job.State, job.Error, len(result))
		default:
			Eventually(t, "the log to name the lost job", func() bool { return strings.Contains(log.String(), job.ID) })
		}
		Eventually(t, "the job's key", func() bool {
			key := bound(t, q).newRecord(want.submission).Key
			return Must(bound(t, q).readClaim(t.Context(), key)) != nil
		})
		if repeat := Must(q.Submit(t.Context(), want.submission)); repeat.ID != want.id {
			t.Errorf("the key of job %d leads to another", i)
		}
	}
	if _, result := finished(t, q, submit(t, q, storedShards, []byte("x"))); result != "0x1x2x" || !q.Up() {
		t.Errorf("a new job gave %q, or the store counts as down", result)
	}
}

func TestLostRecordsAreRebuiltAndLogged(t *testing.T) {
	dir, jobs := folderWithJobs(t)
	block := filepath.Join(dir, "jetstream/$G/streams", recordStream, "msgs/1.blk")
	Check(os.Truncate(block, 100))
	config, log := newConfig(t)
	config.Dir = dir
	q := openWith(t, config)
	checkAfterDamage(t, q, jobs, false, log)
	Eventually(t, "the damage to be logged", func() bool {
		return strings.Count(log.String(), "a job was damaged") >= len(jobs)
	})
	for _, job := range jobs {
		if !strings.Contains(log.String(), "job="+job.id) {
			t.Errorf("the log does not name the job %s", job.id)
		}
	}
	if q.Damaged() != uint64(len(jobs)) {
		t.Errorf("%d jobs count as damaged", q.Damaged())
	}
}

func TestAJobThatLostAShardRunsAgain(t *testing.T) {
	q := open(t, time.Second)
	s := bound(t, q)
	id := submit(t, q, storedShards, []byte("x"))
	for range storedShards {
		(&workers{Queue: q, runner: echo{}}).handle(t.Context(), s, Must(s.lanes[laneLong].Next()))
	}
	Check(s.blobs.purge(t.Context(), blobKey(id, shardBlob(1))))
	work(t, q, echo{})
	if job, result := finished(t, q, id); result != "0x1x2x" || q.Damaged() != 1 {
		t.Errorf("%v, with the result %q and %d jobs damaged", job, result, q.Damaged())
	}
}

func TestAResultThatLostChunksIsNotServed(t *testing.T) {
	q := open(t, time.Minute)
	stop := work(t, q, echo{})
	job, _ := finished(t, q, submit(t, q, 1, randomBytes(3*largestChunk)))
	Eventually(t, "the input to go", func() bool { return streamState(t, q, shardStream).Msgs == 0 })
	stop()
	parts := bound(t, q).streams[partStream]
	Check(parts.DeleteMsg(t.Context(), Must(parts.GetLastMsgForSubject(t.Context(), chunkSubject+">")).Sequence))
	if _, _, err := q.Result(t.Context(), job.ID); !fault.Is(err, fault.JobFailed) {
		t.Errorf("the result gives %v", err)
	}
}

// After a clean stop the server trusts its index, and finds a block short only when it reads that block.
func TestDamageBehindAnIntactIndexIsFound(t *testing.T) {
	for _, stream := range []string{partStream, blobStream} {
		config, _ := newConfig(t)
		q := openWith(t, config)
		stop := work(t, q, echo{})
		input := randomBytes(map[string]int{partStream: 3 << 20, blobStream: 500 << 10}[stream])
		blocks := filepath.Join(config.Dir, "jetstream/$G/streams", stream, "msgs/*.blk")
		var ids []string
		for len(Must(filepath.Glob(blocks))) < 3 {
			job, _ := finished(t, q, submit(t, q, 1, input))
			ids = append(ids, job.ID)
		}
		stop()
		q.Close()
		Check(os.Truncate(Must(filepath.Glob(blocks))[0], 1000))

		q = openWith(t, config)
		work(t, q, echo{})
		lost := 0
		for _, id := range ids {
			job, result := finished(t, q, id)
			if job.State == wire.Failed {
				lost++
			} else if result != echoed(1, input) {
				t.Errorf("in %s a job is %s with %d bytes of result", stream, job.State, len(result))
			}
			Check(q.Delete(t.Context(), id))
		}
		if lost == 0 || lost == len(ids) {
			t.Errorf("in %s, %d of %d jobs are lost", stream, lost, len(ids))
		}
	}
}

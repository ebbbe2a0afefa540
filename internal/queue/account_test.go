package queue

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// withAccount is a server's settings in which every client gets an account with these limits on JetStream.
func withAccount(limits string) string {
	return fmt.Sprintf("accounts {A {users: [{user: a, password: b}], jetstream {%s}}}\nno_auth_user: a", limits)
}

func TestJobsRunWithinTheLimitsOfAnOutsideNATS(t *testing.T) {
	input := randomBytes(700 << 10)
	for name, settings := range map[string]string{
		"the account's max_ack_pending": withAccount("max_ack_pending: 10000"),
		"the server's max_ack_pending":  "jetstream {limits {max_ack_pending: 5}}",
		"max_bytes_required":            withAccount("max_bytes_required: true"),
		"max_payload":                   "max_payload: 64KB",
		"many at once": withAccount(`max_bytes_required: true, max_file: 50MB, disk_max_stream_bytes: 10MB,
			max_mem: 0, max_streams: 4, max_consumers: 10, max_ack_pending: 100`),
	} {
		t.Run(name, func(t *testing.T) {
			config := outsideConfig(t, settings)
			config.StoreBytes = 100 << 20
			q := openWith(t, config)
			work(t, q, echo{})
			job, err := q.Submit(t.Context(), submission(2, input))
			if err != nil {
				t.Fatal(err)
			}
			if job, result := finished(t, q, job.ID); result != echoed(2, input) {
				t.Error(job)
			}
			if listed := Must(openWith(t, config).List(t.Context(), "", "", 9)).Jobs; len(listed) != 1 {
				t.Errorf("a second process lists %v", listed)
			}
		})
	}
}

func TestALimitThatIsInTheWayIsNamed(t *testing.T) {
	const unavailable, full = fault.JobsUnavailable, fault.StoreFull
	for _, c := range []struct {
		settings string
		replicas int
		code     fault.Code
		names    string
	}{
		{withAccount("max_streams: 2"), 0, unavailable, "max_streams"},
		{withAccount("max_consumers: 1"), 0, unavailable, "max_consumers"},
		{withAccount("max_file: 1MB"), 0, full, "max_file"},
		{withAccount("max_bytes_required: true, disk_max_stream_bytes: 1MB"), 0, full, "max_bytes of 1048576"},
		{withAccount("max_bytes_required: true") + "\njetstream {max_file_store: 5MB}", 0, full, "STORE_BYTES"},
		{"accounts {A {users: [{user: a, password: b}]}}\nno_auth_user: a", 0, unavailable, "not enabled"},
		{"", 3, unavailable, "REPLICAS"},
	} {
		config := outsideConfig(t, c.settings)
		config.Replicas = c.replicas
		_, err := openWith(t, config).Submit(t.Context(), submission(1, make([]byte, 1<<20)))
		if !fault.Is(err, c.code) || !strings.Contains(err.Error(), c.names) {
			t.Errorf("with %s\na job got %v, which should name %s", c.settings, err, c.names)
		}
	}
}

func TestTheListNeedsNoSpareConsumer(t *testing.T) {
	q := openWith(t, outsideConfig(t, withAccount("max_consumers: 2")))
	id := submit(t, q, 1, nil)
	for range 2 {
		watcher := Must(bound(t, q).records.WatchAll(t.Context()))
		defer func() { _ = watcher.Stop() }()
	}
	if page, err := q.List(t.Context(), "", "", 9); err != nil || len(page.Jobs) != 1 || page.Jobs[0].ID != id {
		t.Error(page, err)
	}
}

package cores

import (
	"runtime"
	"testing"
	"testing/fstest"

	"golang.org/x/sys/unix"
)

func TestClaimsAreOnlyForSystemsWithNoSharedCacheAndNoFilter(t *testing.T) {
	const caches = "sys/devices/system/cpu/cpu0/cache/"
	for _, test := range []struct {
		seccomp, lastCache string
		want               bool
	}{{"0", "", true}, {"0", "0\n", true}, {"0", "0-7\n", false}, {"0", "0,4\n", false}, {"2", "", false}} {
		root := fstest.MapFS{"proc/self/status": {Data: []byte("Name:\tx\nSeccomp:\t" + test.seccomp + "\n")}}
		if test.lastCache != "" {
			root[caches+"index0/shared_cpu_list"] = &fstest.MapFile{Data: []byte("0\n")}
			root[caches+"index3/shared_cpu_list"] = &fstest.MapFile{Data: []byte(test.lastCache)}
		}
		if needsClaimsUnder(root) != test.want {
			t.Errorf("%+v is judged wrongly", test)
		}
	}
	if needsClaimsUnder(fstest.MapFS{}) {
		t.Error("a system that says nothing of a filter is trusted")
	}
}

func TestAThreadMovesAndIsNotLeftPinned(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var before, after unix.CPUSet
	if unix.SchedGetaffinity(0, &before) != nil || before.Count() < 2 {
		t.Skip("this needs two processors")
	}
	if moveTo(func(int) bool { return false }) {
		t.Error("it moved, though no processor was wanted")
	}
	arrived := 0
	for range 20 { // The system is free to move it back at once.
		from := current()
		if moveTo(func(core int) bool { return core != from }) && current() != from {
			arrived++
		}
	}
	if err := unix.SchedGetaffinity(0, &after); err != nil || after != before || arrived == 0 {
		t.Errorf("it arrived %d times, and may use %d processors of %d: %v", arrived, after.Count(), before.Count(), err)
	}
}

func TestEachClaimIsCountedOnceUntilItIsDropped(t *testing.T) {
	total := func() (sum int32) {
		for core := range claims {
			sum += claims[core].Load()
		}
		return sum
	}
	var first, second Claim
	first.Take()
	if total() != 0 {
		t.Error("a claim took effect before Enable")
	}
	isEnabled.Store(true)
	defer isEnabled.Store(false)
	first.Take()
	second.Take()
	first.Renew()
	second.Take()
	if total() != 2 {
		t.Errorf("two claims count as %d", total())
	}
	first.Drop()
	first.Drop()
	second.Drop()
	if total() != 0 {
		t.Errorf("%d claims are left", total())
	}
}

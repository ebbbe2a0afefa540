package cores

// This file asks Linux where a thread runs, and moves it.

import (
	"bytes"
	"io/fs"
	"os"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

func needsClaims() bool { return runtime.NumCPU() > 1 && needsClaimsUnder(os.DirFS("/")) }

// needsClaimsUnder is false under a seccomp filter, which may end a process for moving a thread.
func needsClaimsUnder(root fs.FS) bool {
	status, err := fs.ReadFile(root, "proc/self/status")
	if err != nil || !bytes.Contains(status, []byte("\nSeccomp:\t0\n")) {
		return false
	}
	caches, _ := fs.Glob(root, "sys/devices/system/cpu/cpu0/cache/index*/shared_cpu_list") // The pattern is valid.
	for _, name := range caches {
		sharers, err := fs.ReadFile(root, name)
		if err != nil || bytes.ContainsAny(sharers, ",-") {
			return false
		}
	}
	return true
}

// current is −1 if it is not known.
func current() int {
	var core uint32
	//nolint:gosec // getcpu(2) writes the number there.
	_, _, errno := unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&core)), 0, 0)
	if errno != 0 {
		return -1
	}
	return int(core)
}

// moveTo moves the calling thread to a processor that it may use and that is wanted, and reports whether it has.
func moveTo(isWanted func(core int) bool) bool {
	const thisThread = 0
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var allowed, wanted unix.CPUSet
	if unix.SchedGetaffinity(thisThread, &allowed) != nil {
		return false
	}
	for core, left := 0, allowed.Count(); left > 0 && core < mostCores; core++ {
		if !allowed.IsSet(core) {
			continue
		}
		left--
		if isWanted(core) {
			wanted.Set(core)
		}
	}
	if wanted.Count() == 0 || unix.SchedSetaffinity(thisThread, &wanted) != nil {
		return false
	}
	_ = unix.SchedSetaffinity(thisThread, &allowed) // It holds the processor that the thread is on, so it is valid.
	return true
}

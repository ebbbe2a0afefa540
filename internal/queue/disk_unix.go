//go:build linux || darwin || freebsd

package queue

import "golang.org/x/sys/unix"

// diskFreeBytes is the room that a user without privileges has on a folder's disk.
func diskFreeBytes(dir string) (int64, error) {
	var disk unix.Statfs_t
	if err := unix.Statfs(dir, &disk); err != nil {
		return 0, err
	}
	if disk.Blocks == 0 { // A file system with no fixed size
		return 0, unix.ENOTSUP
	}
	return int64(disk.Bavail) * int64(disk.Bsize), nil //nolint:unconvert // The types differ by system.
}

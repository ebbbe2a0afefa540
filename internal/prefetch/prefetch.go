// Package prefetch asks the processor for memory that will soon be read. The processor does so itself for a long
// array, but not for a short one, nor across the end of a page.
package prefetch

import "unsafe"

// longest bounds a request, since by then the processor has caught on.
const longest = 8 << 10

// Slice starts to load the beginning of a list into the cache, and does not wait for it.
func Slice[T any](list []T) {
	if len(list) > 0 {
		size := min(uintptr(len(list))*unsafe.Sizeof(list[0]), longest)
		lines(unsafe.Pointer(&list[0]), size) //nolint:gosec // Nothing is read or written.
	}
}

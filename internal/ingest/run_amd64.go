//go:build !purego

package ingest

import "golang.org/x/sys/cpu"

func init() {
	// The kernel also needs LZCNT, which every such processor has.
	if cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT {
		scanRun = scanRunAVX2
	}
}

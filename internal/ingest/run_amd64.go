//go:build !purego

package ingest

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT { // Every such processor has LZCNT.
		scanRun = scanRunAVX2
	}
}

//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

func vectorKernels() (usable []kernels) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		usable = append(usable, kernels{
			"AVX-512", normalsAVX512, radix2AVX512, radix4AVX512, recurAVX512, filterAVX512, dotAVX512, productsAVX512,
		})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		usable = append(usable, kernels{
			"AVX2", normalsAVX2, radix2AVX2, radix4AVX2, recurAVX2, filterAVX2, dotAVX2, productsAVX2,
		})
	}
	return usable
}

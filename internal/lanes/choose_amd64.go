//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

func vectorKernels() (usable []kernels) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		usable = append(usable, kernels{
			"AVX-512", normalsAVX512, radix2AVX512, radix4AVX512, recurAVX512, filterAVX512, colorAVX512,
			dotAVX512, productsAVX512, expAVX512, logAVX512, greatestAVX512, innerAVX512, addScaledAVX512, addProductsAVX512,
			multiply4AVX512, multiply1AVX512, predictAVX512, updateAVX512, whitenAVX512,
			decaysAVX512, whitenRowAVX512, residualsAVX512,
			runner{runAVX512, 4},
		})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		usable = append(usable, kernels{
			"AVX2", normalsAVX2, radix2AVX2, radix4AVX2, recurAVX2, filterAVX2, colorAVX2,
			dotAVX2, productsAVX2, expAVX2, logAVX2, greatestAVX2, innerAVX2, addScaledAVX2, addProductsAVX2,
			multiply4AVX2, multiply1AVX2, predictAVX2, updateAVX2, whitenAVX2,
			decaysAVX2, whitenRowAVX2, residualsAVX2,
			runner{runAVX2, 2},
		})
	}
	return usable
}

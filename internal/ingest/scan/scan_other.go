//go:build !amd64 || purego

package scan

func vectorKernels() []kernels { return nil }

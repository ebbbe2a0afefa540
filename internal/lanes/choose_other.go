//go:build !amd64 || purego

package lanes

func vectorKernels() []kernels { return nil }

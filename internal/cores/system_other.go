//go:build !linux

package cores

func needsClaims() bool { return false }

func current() int { return -1 }

func moveTo(func(core int) bool) bool { return false }

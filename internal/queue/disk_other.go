//go:build !(linux || darwin || freebsd)

package queue

import "errors"

func diskFreeBytes(string) (int64, error) { return 0, errors.ErrUnsupported }

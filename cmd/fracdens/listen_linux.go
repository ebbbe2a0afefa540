// This file reads from clients without the scheduler's care for system calls that may block.
//
// A socket here never blocks, but a read of a large upload lasts long enough for the runtime to think so. It then hands
// the reader's processor to another thread, and watches for the next such call every 20 µs.

package main

import (
	"io"
	"net"
	"os"
	"syscall"
	"unsafe"
)

// longestRead bounds how long a read keeps the garbage collector from stopping the program.
const longestRead = 1 << 20

type quickListener struct{ net.Listener }

// withQuickReads takes a listener for TCP.
func withQuickReads(listener net.Listener) net.Listener { return quickListener{listener} }

func (l quickListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	tcp, isTCP := conn.(*net.TCPConn)
	if !isTCP {
		return conn, err
	}
	if socket, err := tcp.SyscallConn(); err == nil {
		conn = &quickConn{tcp, socket}
	}
	return conn, nil
}

type quickConn struct {
	*net.TCPConn
	socket syscall.RawConn
}

func (c *quickConn) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	var n uintptr
	var errno syscall.Errno
	err := c.socket.Read(func(fd uintptr) (done bool) {
		size := uintptr(min(len(p), longestRead))
		for errno = syscall.EINTR; errno == syscall.EINTR; {
			//nolint:gosec // p has size bytes.
			n, _, errno = syscall.RawSyscall(syscall.SYS_READ, fd, uintptr(unsafe.Pointer(&p[0])), size)
		}
		return errno != syscall.EAGAIN
	})
	if failure, ok := err.(*net.OpError); ok { //nolint:errorlint // It is never wrapped.
		return 0, c.readError(failure.Err)
	}
	switch {
	case err != nil:
		return 0, err
	case errno != 0:
		return 0, c.readError(os.NewSyscallError("read", errno))
	case n == 0:
		return 0, io.EOF
	}
	return int(n), nil
}

// readError is what package net would return. By it package http knows a client that has gone.
func (c *quickConn) readError(cause error) error {
	return &net.OpError{Op: "read", Net: "tcp", Source: c.LocalAddr(), Addr: c.RemoteAddr(), Err: cause}
}

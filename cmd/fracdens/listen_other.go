//go:build !linux

package main

import "net"

func withQuickReads(listener net.Listener) net.Listener { return listener }

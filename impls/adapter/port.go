package adapter

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/crdtcheck/crdtcheck/impls"
)

// Port returns the set that a process of this machine serves on a port of 127.0.0.1,
// as a kit does from inside a test. Each session is a connection of its own, and
// its hello carries the token, by which the process knows the checker that it started.
func Port(port uint16, token string) impls.Set { return listener{port, token} }

type listener struct {
	port  uint16
	token string
}

func (l listener) Open(callTimeout time.Duration) (impls.Session, error) {
	address := netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), l.port)
	called := name(fmt.Sprintf("port:%d", l.port))
	conn, err := net.DialTCP("tcp", nil, net.TCPAddrFromAddrPort(address))
	if err != nil {
		return nil, called.errorf("cannot be reached: %w", err)
	}
	s := newSession(called, connection{conn}, callTimeout)
	answer, err := s.greet(l.token)
	if err != nil {
		return nil, err
	}
	// The port differs from run to run, so it names nothing.
	s.info.Name = cmp.Or(s.info.About, "the type under test")
	s.info.Build = fmt.Sprintf("%x", xxh3.Hash128(fmt.Appendf(nil, "%#v", answer)).Bytes())
	return s, nil
}

type connection struct{ *net.TCPConn }

func (c connection) endInput()                    { _ = c.CloseWrite() }
func (c connection) stop()                        { _ = c.Close() }
func (connection) exitsWithin(time.Duration) bool { return true }
func (connection) departure() error               { return errors.New("closed the connection before it answered") }
func (connection) log() []string                  { return nil }

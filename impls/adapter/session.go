package adapter

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/crdtcheck/crdtcheck/impls"
)

const (
	// maxLine is the longest answer, in bytes.
	maxLine = 16 << 20
	// smallWrite fits an empty pipe on every system, so it cannot deadlock. Nor can a single line.
	smallWrite = 4096
)

// exitGrace is how long an adapter has to exit once its input ends. It is a
// variable for the sake of tests.
var exitGrace = 250 * time.Millisecond

var (
	errSurplus  = errors.New("wrote more lines than it was sent requests" + debugHint)
	errLongLine = fmt.Errorf("wrote an oversized line: the limit is %d MiB", maxLine>>20)
)

// peer is the other end of a session: a process, or a connection to one.
type peer interface {
	io.ReadWriter
	// endInput asks it to finish, and exitsWithin reports whether it then does so in time.
	endInput()
	exitsWithin(time.Duration) bool
	// stop ends it, and any read or write.
	stop()
	// departure says why its answers ended.
	departure() error
	// log gives the last lines of its standard error, once it is stopped.
	log() []string
}

// session is one conversation with an adapter.
type session struct {
	name
	peer        peer
	callTimeout time.Duration
	info        hello

	closeOnce sync.Once
	closed    atomic.Bool

	busy     sync.Mutex // held by Run, and guards all below
	watchdog *watchdog
	answers  *bufio.Reader
	requests []byte
	longLine []byte
	asked    []*impls.Call
	batcher  batcher
	broken   error
}

func newSession(n name, p peer, callTimeout time.Duration) *session {
	return &session{name: n, peer: p, callTimeout: callTimeout, answers: bufio.NewReaderSize(p, 64<<10)}
}

// greet fills in s.info, and returns the answer to hello, decoded: the order
// of its fields may differ from one process to the next.
func (s *session) greet(token string) (answer any, err error) {
	s.requests = helloRequest(token)
	s.watchdog = watch(s.peer, helloTimeout(s.callTimeout))
	err = s.exchange(1, func(line []byte) (err error) {
		if s.info, err = parseHello(line); err != nil {
			return err
		}
		return json.Unmarshal(line, &answer)
	})
	s.watchdog.dismiss()
	if err == nil {
		s.watchdog = watch(s.peer, s.callTimeout)
	}
	return answer, err
}

func (s *session) Info() impls.Info { return s.info.Info }

func (s *session) Run(calls []impls.Call) error {
	s.busy.Lock()
	defer s.busy.Unlock()
	if s.closed.Load() {
		return s.errorf("was closed")
	}
	if s.broken != nil {
		return s.broken
	}
	if s.info.CanExport {
		return s.runExporting(calls)
	}
	return s.send(calls)
}

// send makes calls that each need one request or none.
func (s *session) send(calls []impls.Call) error {
	s.asked, s.requests = s.asked[:0], s.requests[:0]
	for i := range calls {
		c := &calls[i]
		if c.Do == impls.DoShow && !s.info.CanDump && !s.info.canShow || c.Do == impls.DoDeliver && c.Message == nil && s.info.CanFlush {
			clearResults(c)
		} else {
			s.asked = append(s.asked, c)
		}
	}
	if len(s.asked) == 0 {
		return nil
	} else if s.info.canBatch {
		return s.sendBatches()
	}
	for _, c := range s.asked {
		request, err := s.info.appendRequest(s.requests, c)
		if err != nil {
			return s.errorf("cannot be sent a request: %w", err)
		}
		s.requests = append(request, '\n')
	}
	waiting := s.asked
	s.broken = s.exchange(len(waiting), func(line []byte) error {
		c := waiting[0]
		waiting = waiting[1:]
		return parseAnswer(line, c, s.info.answerStyle())
	})
	return s.broken
}

// exchange sends the count lines of s.requests and passes each answer to
// accept. If it fails, the peer is gone.
func (s *session) exchange(count int, accept func(line []byte) error) error {
	s.watchdog.begin()
	defer s.watchdog.end()
	// A write fails only if the adapter has gone, which the reading explains better.
	var writing sync.WaitGroup
	defer writing.Wait()
	if count == 1 || len(s.requests) <= smallWrite {
		_, _ = s.peer.Write(s.requests)
	} else {
		writing.Go(func() { _, _ = s.peer.Write(s.requests) })
	}
	for i := range count {
		line, err := s.readLine()
		if err == nil {
			err = accept(line)
		} else if !errors.Is(err, errLongLine) {
			err = s.explainSilence(len(line) > 0)
		}
		if err != nil {
			return s.fail(err, i, line)
		}
		s.watchdog.answered()
	}
	if surplus, _ := s.answers.Peek(s.answers.Buffered()); len(surplus) > 0 {
		return s.fail(errSurplus, count-1, surplus)
	}
	if writing.Wait(); s.watchdog.fired.Load() {
		return s.fail(s.explainSilence(false), count-1, nil)
	}
	return nil
}

// readLine returns the next line, which is good until the next call. With an
// error, it returns what there was of the line.
func (s *session) readLine() ([]byte, error) {
	line, err := s.answers.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		s.longLine = append(s.longLine[:0], line...)
		for errors.Is(err, bufio.ErrBufferFull) && len(s.longLine) <= maxLine+len("\r") {
			line, err = s.answers.ReadSlice('\n')
			s.longLine = append(s.longLine, line...)
		}
		line = s.longLine
	}
	line = bytes.TrimRight(line, "\r\n")
	if len(line) > maxLine || errors.Is(err, bufio.ErrBufferFull) {
		return line[:min(len(line), excerptBytes)], errLongLine
	}
	return line, err
}

// explainSilence says why the answers ended.
func (s *session) explainSilence(midLine bool) error {
	switch {
	case s.closed.Load():
		return errors.New("was closed")
	case s.watchdog.fired.Load() && s.info.canBatch:
		return fmt.Errorf("stalled: a call did not return within %v; look for an endless loop, and if it is only slow, raise --call-timeout", s.watchdog.limit)
	case s.watchdog.fired.Load() && midLine:
		return fmt.Errorf("stalled: it did not end its answer with a line break within %v", s.watchdog.limit)
	case s.watchdog.fired.Load():
		return fmt.Errorf("stalled: no answer within %v; it must read each request and flush each answer, "+
			"and if it is only slow, raise --call-timeout", s.watchdog.limit)
	}
	return s.peer.departure()
}

// fail stops the peer and describes the failure of request number index in
// the batch, for which the adapter wrote output.
func (s *session) fail(cause error, index int, output []byte) error {
	if s.peer.stop(); errors.As(cause, &selfContained{}) {
		return s.errorf("%w", cause)
	}
	var details strings.Builder
	if index >= 0 && (!s.info.canBatch || len(output) > 0) { // a batch says little by itself
		details.WriteString("\n  request: " + excerpt(bytes.Split(s.requests, []byte("\n"))[index]))
	}
	if len(output) > 0 {
		details.WriteString("\n  it wrote: " + excerpt(output))
	}
	if lines := s.peer.log(); len(lines) > 0 {
		details.WriteString("\n  its standard error ends with:\n    " + strings.Join(lines, "\n    "))
	}
	return s.errorf("%w%s", cause, details.String())
}

func (s *session) Close() (err error) {
	s.closeOnce.Do(func() {
		s.closed.Store(true)
		if s.busy.TryLock() {
			defer s.busy.Unlock()
			if s.broken == nil {
				err = s.finish()
			}
		}
		s.peer.stop()
		s.watchdog.dismiss()
	})
	return err
}

// finish lets an idle adapter exit by itself, and looks for answers left over:
// a stray line in the last batch has no later request to give it away.
func (s *session) finish() error {
	s.peer.endInput()
	timer := time.AfterFunc(exitGrace, s.peer.stop)
	defer timer.Stop()
	rest, _ := io.ReadAll(io.LimitReader(s.answers, maxLine))
	if bytes.HasPrefix(rest, []byte("{")) {
		return s.fail(errSurplus, bytes.Count(s.requests, []byte("\n"))-1, rest)
	}
	s.peer.exitsWithin(exitGrace)
	return nil
}

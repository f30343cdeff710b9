package deep

import (
	"context"
	"expvar"
	"io"
	"log"
	"log/slog"
	"os"
	"reflect"
	"testing"
)

type leveledLogger interface {
	Debugf(format string, args ...any)
	Info(message string)
	With(pairs ...any) leveledLogger
	Enabled(slog.Level) bool
	LogOutput() []io.Writer
	StdLogger() *log.Logger
}

func TestLoggersAreLeftOut(t *testing.T) {
	type Logger interface{ Printf(string, ...any) }
	type state struct {
		*log.Logger
		slog    *slog.Logger
		byValue slog.Logger
		handler slog.Handler
		own     Logger
		leveled leveledLogger
		unnamed interface{ Logf(string, ...any) }
		t       *testing.T
		tb      testing.TB
		ctx     context.Context
		cancel  context.CancelFunc
		merges  *expvar.Int
		held    any
		items   []int
	}
	l, handler := log.New(os.Stderr, "", 0), slog.NewTextHandler(os.Stderr, nil)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := &state{l, slog.New(handler), *slog.New(handler), handler, l, nil, t, t, t, ctx, cancel, new(expvar.Int), l, []int{1}}
	c := copied(t, s)
	if c.Logger != l || c.slog != s.slog || c.byValue != s.byValue || c.handler != s.handler || c.own != s.own || c.unnamed != s.unnamed ||
		c.t != t || c.tb != s.tb || c.ctx != ctx || c.cancel == nil || c.merges != s.merges || c.held != s.held || c.leveled != nil {
		t.Error("a copy must share its loggers")
	}
	if encoded(t, s) != encoded(t, &state{held: log.Default(), items: []int{1}}) {
		t.Error("loggers show in the encoding")
	}
	if c.items[0]++; encoded(t, s) == encoded(t, c) {
		t.Error("the state beside the loggers is lost")
	}
	if got, want := described(s), "held: <*log.Logger>\nitems: [1]"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestStateIsNotTakenForALogger(t *testing.T) {
	type (
		LogEntry struct{ op string }
		Log      interface{ Printf(string, ...any) }
		OpLog    []LogEntry
		Context  struct{ Dots map[dot]bool }
		Counter  interface{ Inc() }
		Clock    interface{ Now() int64 }
		Logger   struct {
			*log.Logger
			entries []LogEntry
		}
		causalContext interface {
			context.Context
			Dots() []dot
		}
		opLogger   interface{ Log(op string) }
		dotLogger  interface{ Info(dot) }
		syncLogger interface{ Sync() error }
		seqLogger  interface{ Logf(string, ...any) int }
		walLogger  interface {
			Printf(string, ...any)
			Replay(func(LogEntry))
		}
	)
	for f := range reflect.TypeOf(func(LogEntry, []LogEntry, Log, OpLog, Context, Counter, Clock, Logger, causalContext,
		opLogger, dotLogger, syncLogger, seqLogger, walLogger, any, error, io.Writer, slog.Record, slog.Level) {
	}).Ins() {
		if isShared(f) || isShared(reflect.PointerTo(f)) {
			t.Errorf("%v is left out", f)
		}
	}
	s := &Logger{log.Default(), []LogEntry{{op: "add"}}}
	c := copied(t, s)
	if c.entries[0].op = "remove"; encoded(t, c) == encoded(t, s) {
		t.Error("state beside an embedded logger is left out")
	}
}

func TestOtherPackagesAreKnownByPathAndName(t *testing.T) {
	for name, want := range map[[2]string]bool{
		{"go.uber.org/zap", "SugaredLogger"}:                          true,
		{"github.com/ipfs/go-log/v2", "ZapEventLogger"}:               true,
		{"go.opentelemetry.io/otel/metric", "Int64Histogram"}:         true,
		{"github.com/prometheus/client_golang/prometheus", "Counter"}: true,
		{"github.com/prometheus/client_golang/prometheus", "Labels"}:  false,
		{"go.opentelemetry.io/otel/trace", "TraceID"}:                 false,
		{"github.com/sirupsen/logrus", "Fields"}:                      false,
		{"example.com/crdt/log", "Logger"}:                            false,
		{"example.com/crdt/context", "Context"}:                       false,
		{"log", ""}:                                                   false,
	} {
		if isListed(name[0], name[1]) != want {
			t.Errorf("%v: want %v", name, want)
		}
	}
}

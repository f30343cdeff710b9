package deep

import (
	"io"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// instruments lists, by package, the types through which a program is watched
// or cancelled. The packages' plain data, such as a trace.TraceID, may be state.
var instruments = map[string]string{
	"context":  "Context CancelFunc CancelCauseFunc",
	"expvar":   "Var Int Float String Map Func",
	"log":      "Logger",
	"log/slog": "Logger Handler TextHandler JSONHandler LevelVar",
	"testing":  "T B F TB",

	"github.com/charmbracelet/log":  "Logger",
	"github.com/go-kit/log":         "Logger",
	"github.com/go-logr/logr":       "Logger LogSink",
	"github.com/hashicorp/go-hclog": "Logger InterceptLogger",
	"github.com/ipfs/go-log":        "ZapEventLogger EventLogger StandardLogger",
	"github.com/rs/zerolog":         "Logger",
	"github.com/sirupsen/logrus":    "Logger Entry FieldLogger Ext1FieldLogger StdLogger",
	"go.uber.org/zap":               "Logger SugaredLogger AtomicLevel",
	"go.uber.org/zap/zapcore":       "Core",
	"k8s.io/klog":                   "Verbose",

	"github.com/opentracing/opentracing-go": "Tracer Span",
	"go.opentelemetry.io/otel/log":          "Logger LoggerProvider",
	"go.opentelemetry.io/otel/sdk/metric":   "MeterProvider",
	"go.opentelemetry.io/otel/sdk/trace":    "TracerProvider",
	"go.opentelemetry.io/otel/trace":        "Tracer TracerProvider Span",
	"go.opentelemetry.io/otel/metric": `Meter MeterProvider Registration
		Int64Counter Int64UpDownCounter Int64Gauge Int64Histogram
		Int64ObservableCounter Int64ObservableUpDownCounter Int64ObservableGauge
		Float64Counter Float64UpDownCounter Float64Gauge Float64Histogram
		Float64ObservableCounter Float64ObservableUpDownCounter Float64ObservableGauge`,
	"github.com/prometheus/client_golang/prometheus": `Registry Registerer Gatherer Collector Observer ObserverVec
		Counter CounterVec CounterFunc Gauge GaugeVec GaugeFunc Histogram HistogramVec Summary SummaryVec`,
}

var (
	majorVersion = regexp.MustCompile(`/v\d+$`)
	// printMethod writes a line, and settingMethod is whatever else a logger does.
	printMethod   = regexp.MustCompile(`^(Print|Log|Trace|Debug|Info|Notice|Warn|Warning|Error|Crit|Critical|Fatal|Panic)(f|ln|w|Ctx|Context|fContext)?$`)
	settingMethod = regexp.MustCompile(`^(With(Fields?|Values|Error|Name|Prefix|Group|Context)?|Named|V|Sync|Flush|Helper|StdLogger|` +
		`(Get|Set)?(Log)?(Level|Output)|(Is)?(Trace|Debug|Info|Warn|Error)?Enabled|Is(Trace|Debug|Info|Warn|Error))$`)
)

// isInstrument reports whether t is a logger or the like, or a pointer to one.
// In doubt it is not: state that is left out could hide a fault.
func isInstrument(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return isListed(t.PkgPath(), t.Name()) || isOwnLogger(t)
}

func isListed(pkg, name string) bool {
	return slices.Contains(strings.Fields(instruments[majorVersion.ReplaceAllString(pkg, "")]), name)
}

// isOwnLogger knows a home-made logger: an interface, unnamed or called
// …Logger, that prints text and has no way to give back what it was told.
func isOwnLogger(t reflect.Type) bool {
	if t.Kind() != reflect.Interface || t.Name() != "" && !strings.HasSuffix(strings.ToLower(t.Name()), "logger") {
		return false
	}
	prints := false
	for i := range t.NumMethod() {
		m := t.Method(i)
		if printMethod.MatchString(m.Name) && takesText(m) {
			prints = true
		} else if !settingMethod.MatchString(m.Name) {
			return false
		}
		for result := range m.Type.Outs() {
			if result != t && !tellsNoState(result) {
				return false
			}
		}
	}
	return prints
}

// takesText tells Info(message) and Log(values...) from a Log(operation).
func takesText(m reflect.Method) bool {
	in := slices.Collect(m.Type.Ins())
	return m.Type.IsVariadic() && in[len(in)-1] == reflect.TypeFor[[]any]() ||
		m.Name != "Log" && slices.Contains(in, reflect.TypeFor[string]())
}

func tellsNoState(result reflect.Type) bool {
	if result.Kind() == reflect.Pointer || result.Kind() == reflect.Slice {
		result = result.Elem()
		return result == reflect.TypeFor[io.Writer]() || isListed(result.PkgPath(), result.Name())
	}
	return result == reflect.TypeFor[bool]() || result == reflect.TypeFor[error]() || result == reflect.TypeFor[io.Writer]() ||
		strings.HasSuffix(result.Name(), "Level") || isListed(result.PkgPath(), result.Name())
}

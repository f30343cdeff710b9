package causallog

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
)

func TestMain(m *testing.M) {
	sketch.SeedRapid("2000")
	m.Run()
}

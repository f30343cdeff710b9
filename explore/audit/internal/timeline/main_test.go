package timeline

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
)

func TestMain(m *testing.M) {
	sketch.SeedRapid("1000")
	m.Run()
}

package linear

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/sketch"
)

func TestMain(m *testing.M) {
	sketch.SeedRapid("1500")
	m.Run()
}

package rwset_test

import (
	"testing"

	"github.com/crdtcheck/crdtcheck/impls/internal/settest"
)

func TestMain(m *testing.M) { settest.Main(m) }

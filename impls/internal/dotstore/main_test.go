package dotstore_test

import (
	"go/build"
	"slices"
	"strings"
	"testing"

	"github.com/crdtcheck/crdtcheck/impls/internal/settest"
)

func TestMain(m *testing.M) { settest.Main(m) }

func TestTheLibrariesNeedOnlyTheStandardLibrary(t *testing.T) {
	own := []string{"internal/dotstore", "rwset", "coverset"}
	for _, folder := range own {
		pkg, err := build.ImportDir("../../"+folder, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range pkg.Imports {
			if strings.Contains(path, ".") && !slices.Contains(own, strings.TrimPrefix(path, "github.com/crdtcheck/crdtcheck/impls/")) {
				t.Errorf("%s imports %s", folder, path)
			}
		}
	}
}

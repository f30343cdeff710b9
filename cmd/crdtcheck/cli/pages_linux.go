package cli

import (
	"math"
	"runtime"
	"syscall"
)

// addressesAreFree is false under a limit that also counts untouched memory, as some cluster schedulers set.
func addressesAreFree() bool {
	for _, resource := range []int{syscall.RLIMIT_AS, syscall.RLIMIT_DATA} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) != nil || limit.Cur != math.MaxUint64 {
			return false
		}
	}
	return true
}

// useHugePages has the next so many bytes of the heap mapped in large pages. Small
// ones cost a search about a sixth of its time, in faults and in missed translations.
func useHugePages(bytes int64) {
	_ = syscall.Madvise(make([]byte, bytes), syscall.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}

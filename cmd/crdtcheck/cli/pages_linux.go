package cli

import (
	"runtime"
	"syscall"
)

// useHugePages has the next so many bytes of the heap mapped in large pages. Small
// ones cost a search about a sixth of its time, in faults and in missed translations.
func useHugePages(bytes int64) {
	_ = syscall.Madvise(make([]byte, bytes), syscall.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}

package cli

import (
	"errors"
	"fmt"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
)

var memorySize = regexp.MustCompile(`(?i)^(\d+(?:\.\d+)?) ?(?:([kmgt])i?b?|b)$`)

func parseMemory(text string) (int64, error) {
	match := memorySize.FindStringSubmatch(text)
	if match == nil {
		return 0, fmt.Errorf("--memory is %q, but must be a size with its unit, as in 512MiB or 4GiB", text)
	}
	bytes, err := strconv.ParseFloat(match[1], 64)
	if match[2] != "" {
		bytes *= float64(int64(1024) << (10 * strings.Index("kmgt", strings.ToLower(match[2]))))
	}
	if err != nil || bytes < 1 || bytes > 1<<50 {
		return 0, errors.New("--memory must be from 1B to 1024TiB")
	}
	return int64(bytes), nil
}

// ballast is never touched, so it takes no memory. It only puts off the first collections.
var ballast []byte

// tuneCollector lets some garbage pile up, since copying states makes much of it.
func tuneCollector(memory int64) {
	const headroomPercent, leastLimit, mostBallast = 25, 64 << 20, 128 << 20
	if ballast == nil && addressesAreFree() {
		debug.SetGCPercent(-1)
		ballast = make([]byte, min(memory/8, mostBallast))
		useHugePages(min(memory/2, 4*mostBallast))
	}
	debug.SetGCPercent(headroomPercent)
	debug.SetMemoryLimit(max(memory*7/8, leastLimit) + int64(len(ballast)))
}

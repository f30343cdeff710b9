package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
)

// parseShard reads the value of --shard.
func parseShard(text string) (index, count int, err error) {
	if text == "auto" {
		if text, err = shardFromScheduler(); err != nil {
			return 0, 0, fmt.Errorf("--shard auto: %w", err)
		}
	}
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || index < 0 || index >= count {
		return 0, 0, fmt.Errorf("--shard is %q, but must be I/N with I from 0 to N-1, as in 0/4, or auto", text)
	}
	return index, count, nil
}

// shardFromScheduler returns I/N. CRDTCHECK_SHARDS gives N where the scheduler
// does not, or where only some tasks of an array are run again.
func shardFromScheduler() (string, error) {
	total := os.Getenv("CRDTCHECK_SHARDS")
	index := cmp.Or(os.Getenv("SLURM_ARRAY_TASK_ID"), os.Getenv("JOB_COMPLETION_INDEX"))
	switch {
	case index == "":
		return "", errors.New("neither SLURM_ARRAY_TASK_ID (a Slurm job array) nor JOB_COMPLETION_INDEX (a Kubernetes Indexed Job) is set")
	case total != "":
		return index + "/" + total, nil
	case os.Getenv("SLURM_ARRAY_TASK_ID") == "":
		return "", errors.New("a Kubernetes job does not tell its number of completions; set CRDTCHECK_SHARDS to it")
	}

	var err error
	number := func(suffix string, otherwise int) int {
		name := "SLURM_ARRAY_TASK_" + suffix
		value, bad := strconv.Atoi(cmp.Or(os.Getenv(name), strconv.Itoa(otherwise)))
		if bad != nil {
			err = fmt.Errorf("%s is %q, not a number", name, os.Getenv(name))
		}
		return value
	}
	id, first, step, count := number("ID", 0), number("MIN", 0), max(number("STEP", 1), 1), number("COUNT", 0)
	last := number("MAX", first+(count-1)*step)
	if count == 0 {
		count = (last-first)/step + 1
	}
	if err == nil && (count < 1 || last != first+(count-1)*step || (id-first)%step != 0) {
		err = errors.New("the Slurm array is not one even range of tasks; set CRDTCHECK_SHARDS to the number of shards and number the tasks from 0")
	}
	return fmt.Sprintf("%d/%d", (id-first)/step, count), err
}

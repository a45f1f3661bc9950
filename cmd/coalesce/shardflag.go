package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
)

// shardFlag is --shard.
type shardFlag struct {
	part  *saved.Shard // nil for the whole run
	slurm bool
}

func (s *shardFlag) String() string { return "" }
func (s *shardFlag) Type() string   { return "K/N" }

func (s *shardFlag) Set(argument string) error {
	if s.slurm = argument == "slurm"; s.slurm {
		return nil
	}
	k, n, _ := strings.Cut(argument, "/")
	index, indexErr := strconv.Atoi(k)
	count, countErr := strconv.Atoi(n)
	switch {
	case indexErr != nil || countErr != nil || count < 1:
		return errors.New("write K/N, such as 0/8, or slurm")
	case index < 0 || index >= count:
		return fmt.Errorf("shards count from 0, so give a K from 0 to %d", count-1)
	}
	s.part = &saved.Shard{Index: index, Count: count}
	return nil
}

// resolve asks Slurm for the part, if that was left to it.
func (s *shardFlag) resolve() (err error) {
	if !s.slurm {
		return nil
	}
	if s.part, err = slurmShard(os.Getenv); err != nil {
		return usagef("--shard slurm: %w", err)
	}
	return nil
}

// slurmShard numbers the tasks of a job array from 0.
func slurmShard(getenv func(string) string) (*saved.Shard, error) {
	var values [5]int
	for i, name := range []string{"ID", "MIN", "MAX", "COUNT", "STEP"} {
		name = "SLURM_ARRAY_TASK_" + name
		value, err := strconv.ParseUint(getenv(name), 10, 31)
		switch {
		case getenv(name) == "" && strings.HasSuffix(name, "STEP"):
			value = 1
		case getenv(name) == "":
			return nil, fmt.Errorf("%s is not set; submit the job with sbatch --array, or give K/N", name)
		case err != nil:
			return nil, fmt.Errorf("%s is %q, which is no number of a task; give K/N", name, getenv(name))
		}
		values[i] = int(value)
	}
	id, least, most, count, step := values[0], values[1], values[2], values[3], max(values[4], 1)
	const redo = "to redo one task of an array of N, give its --shard K/N, or submit the whole array again with --resume"
	switch {
	case id < least || id > most:
		return nil, fmt.Errorf("task %d is outside its array, %d to %d; give K/N", id, least, most)
	case most-least != (count-1)*step || (id-least)%step != 0:
		return nil, fmt.Errorf("the array has gaps: %d tasks from %d to %d. Use a range such as --array=0-7; %s", count, least, most, redo)
	case count == 1 && least > 1:
		return nil, fmt.Errorf("the array has only task %d, which would do the whole run; %s", id, redo)
	}
	return &saved.Shard{Index: (id - least) / step, Count: count}, nil
}

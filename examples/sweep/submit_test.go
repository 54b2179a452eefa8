package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// sbatch stands in for Slurm's, for an array of two. It runs each job at once, but
// for a task that DROP names.
const sbatch = `#!/bin/bash
echo "$@" >>submitted
tasks=merge
while true; do
	case $1 in --array*) tasks="0 1" ;; --*) ;; *) break ;; esac
	shift
done
for task in $tasks; do
	[ "$task" = "$DROP" ] || SLURM_ARRAY_TASK_ID=$task bash "$@" >>log 2>&1
done
echo 1
`

func TestSubmitRefusesWhatWouldFailOrMislead(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the script is for clusters")
	}
	script := Must(filepath.Abs("slurm/submit.sh"))
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("sbatch", []byte(sbatch), 0o700))
	t.Setenv("PATH", Must(os.Getwd())+":"+os.Getenv("PATH"))
	t.Setenv("RUN_AS_SWEEP", "1")
	submit := func(flags string) (string, error) {
		args := append([]string{"-c", "3", Must(os.Executable()), "5%a", "2"}, strings.Fields("-antennas 2 -users 1 -snr 0 -channels 4 "+flags)...)
		out, err := exec.CommandContext(t.Context(), script, args...).CombinedOutput()
		return string(out), err
	}
	Must(submit(""))
	submitted, result := Must(os.ReadFile("submitted")), Must(os.ReadFile("5%a/result.csv"))
	require.Regexp(t, `--cpus-per-task=3 --output=\S*/5%%a/shard-%a.log`, string(submitted))
	for flags, says := range map[string]string{
		"-seed 2": "seed is '1', not '2'", "-chanels 5": "not defined: -chanels", "-csv a.csv": "-csv cannot be given", "--Result=a.json": "cannot be given",
	} {
		out, err := submit(flags)
		require.Error(t, err)
		require.Contains(t, out, says)
		require.Equal(t, submitted, Must(os.ReadFile("submitted")))
	}

	out, err := exec.CommandContext(t.Context(), script, Must(os.Executable()), `a\b`, "2").CombinedOutput()
	require.Error(t, err)
	require.Contains(t, string(out), "has a backslash")
	require.Equal(t, submitted, Must(os.ReadFile("submitted")))

	require.NoError(t, os.Remove("5%a/result.csv"))
	t.Setenv("DROP", "1")
	Must(submit("-channels 5")) // which adds nothing to shard 1, yet its file is of the old study
	require.NoFileExists(t, "5%a/result.csv")
	require.Contains(t, string(Must(os.ReadFile("log"))), "shard 1/2 is unfinished")
	t.Setenv("DROP", "")
	Must(submit("-channels 5"))
	require.NotEqual(t, result, Must(os.ReadFile("5%a/result.csv")))
}

//go:build unix

package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// quickBench returns a bench, and the flags with which it receives one block.
func quickBench(t *testing.T) (*bench, string) {
	b := newBench(t, 20)
	z := board(b.net.Pairs(), b.samples(0), nil)
	b.write("z.npy", rows(z[:len(z)/blocks]))
	return b, "-pilots pilots.npy -unaware z.npy "
}

func TestAnArrayReplacesOnlyItsOwnKind(t *testing.T) {
	b, quick := quickBench(t)
	flags := []string{"bits", "llr", "estimate", "write-pilots"}
	for _, extension := range []string{".npy", ".mat", ".csv"} {
		all := quick
		for _, flag := range flags {
			all += fmt.Sprintf(" -%s %s%s", flag, flag, extension)
		}
		require.NoError(t, Err(b.try(all)))
		require.NoError(t, Err(b.try(all)))
		for _, written := range flags {
			for _, found := range flags {
				if written != found {
					mistake := fmt.Sprintf("-%s %s%s", written, found, extension)
					require.ErrorContains(t, Err(b.try(quick+mistake)), "from receive, and would be overwritten", mistake)
				}
			}
		}
	}
}

func TestRelease3sPilotsOfOFDMGiveWayOnlyToTheirLike(t *testing.T) {
	b, quick := quickBench(t)
	old := strings.Replace(string(npy("<c16", b.pilots, 2, 8, users)), ", }", "}  ", 1)
	b.write("old.npy", []byte(old))
	require.ErrorContains(t, Err(b.try(quick+"-tones 8 -estimate old.npy")), "would be overwritten")
	require.ErrorContains(t, Err(b.try(quick+"-write-pilots old.npy")), "would be overwritten")
	require.NoError(t, run(t.Context(), strings.Fields("-users 4 -tones 8 -write-pilots old.npy"), io.Discard, io.Discard))
}

// The package npyio, for one, drops the last axis unless the dictionary ends exactly as NumPy's does.
func TestANPYFileHasNumPysHeaderAndNothingAfterItsData(t *testing.T) {
	b, quick := quickBench(t)
	require.NoError(t, Err(b.try(quick+"-bits bits.npy -llr llr.npy -estimate h.npy -write-pilots p.npy")))
	for path, want := range map[string]struct {
		dictionary string
		dataSize   int
	}{
		"bits.npy": {"{'descr': '|u1', 'fortran_order': False, 'shape': (1, 60, 4, 2), }", 480},
		"llr.npy":  {"{'descr': '<f8', 'fortran_order': False, 'shape': (1, 60, 4, 2), }", 480 * 8},
		"h.npy":    {"{'descr': '<c16', 'fortran_order': False, 'shape': (1, 16, 4), }", 64 * 16},
		"p.npy":    {"{'descr': '<c16', 'fortran_order': False, 'shape': (16, 4), }", 64 * 16},
	} {
		content := string(Must(os.ReadFile(path)))
		dataStart := len(content) - want.dataSize
		require.Zero(t, dataStart%64, path)
		start := "\x93NUMPY\x01\x00" + string([]byte{byte(dataStart - 10), 0})
		require.Equal(t, fmt.Sprintf("%s%-*s\n", start, dataStart-11, want.dictionary), content[:dataStart], path)
	}
}

// asProcess returns a command in which this test's program stands in for receive, with a limit on the
// size of its files as the shell's ulimit takes it.
func asProcess(t *testing.T, limit, flags string) *exec.Cmd {
	const script = `ulimit -f "$1" && exec "$0" -test.run=TestAFullDiskOrAKillLeavesNothingBehind`
	cmd := exec.CommandContext(t.Context(), "sh", "-c", script, Must(os.Executable()), limit)
	cmd.Env = append(os.Environ(), fmt.Sprint("ONEBIT_TEST_RECEIVE=-network wiring.txt -vectors ", vectors, " ", flags))
	return cmd
}

func TestAFullDiskOrAKillLeavesNothingBehind(t *testing.T) {
	if flags := os.Getenv("ONEBIT_TEST_RECEIVE"); flags != "" {
		require.NoError(t, run(t.Context(), strings.Fields(flags), io.Discard, io.Discard))
		return
	}
	b, quick := quickBench(t)
	hidden := func() []string { return Must(filepath.Glob(".*")) }
	for _, path := range []string{"llr.npy", "llr.mat", "llr.csv"} {
		said, err := asProcess(t, "1", quick+"-llr "+path).CombinedOutput()
		require.Error(t, err)
		require.Contains(t, string(said), "cannot write "+path+": file too large")
		require.NoFileExists(t, path)
		require.Empty(t, hidden())
	}

	// Nothing reads the pipe, so the run waits for good with two whole drafts, each beside its lock.
	require.NoError(t, syscall.Mkfifo("pipe.csv", 0o600))
	waiting := asProcess(t, "1000", quick+"-bits bits.npy -estimate h.npy -llr pipe.csv")
	require.NoError(t, waiting.Start())
	require.Eventually(t, func() bool { return len(hidden()) == 4 }, time.Minute, time.Millisecond)
	require.NoError(t, Err(b.try(quick+"-bits bits.npy")))
	require.Len(t, hidden(), 4)

	require.NoError(t, waiting.Process.Kill())
	require.Error(t, waiting.Wait())
	require.NoError(t, Err(b.try(quick+"-bits bits.npy")))
	require.Empty(t, hidden())
}

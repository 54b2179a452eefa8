//go:build unix

package store

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/gofrs/flock"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// TestMain lets the test program stand in for another run, which writes a draft and waits for its input to end.
func TestMain(m *testing.M) {
	path := os.Getenv("ONEBIT_TEST_DRAFT")
	if path == "" {
		os.Exit(m.Run())
	}
	draft := Must(NewDraft(path))
	defer draft.Discard()
	_, err := draft.Write(make([]byte, 1<<16))
	fmt.Println(err)
	Must(io.ReadAll(os.Stdin))
	if err == nil {
		Check(Commit(draft))
	}
}

// otherRun is a process that has written a draft, with the given outcome. It commits when its input is closed.
type otherRun struct {
	*exec.Cmd
	input   io.Closer
	outcome string
}

// startRun starts another run, whose files may grow to the limit that the shell's ulimit takes.
func startRun(t *testing.T, path, limit string) otherRun {
	cmd := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -f "$1" && exec "$0"`, Must(os.Executable()), limit)
	cmd.Env = append(os.Environ(), "ONEBIT_TEST_DRAFT="+path)
	input := Must(cmd.StdinPipe())
	output := bufio.NewReader(Must(cmd.StdoutPipe()))
	require.NoError(t, cmd.Start())
	return otherRun{Cmd: cmd, input: input, outcome: Must(output.ReadString('\n'))}
}

func (r otherRun) finish() error { return errors.Join(r.input.Close(), r.Wait()) }

func names(pattern string) []string { return Must(filepath.Glob(pattern)) }

func TestOnlyTheDraftsOfADeadRunAreRemoved(t *testing.T) {
	unixFolder(t)
	require.NoError(t, os.Mkdir("out", 0o777))
	require.NoError(t, os.Symlink("out/other", "link"))
	for _, name := range []string{
		".onebit-WITHOUTALOCK",
		draftPrefix() + "WITHOUTALOCK",
		".onebit-00000000-ELSEWHERE",
		".onebit-00000000-ELSEWHERE.lock",
		"mine",
		"mine.lock",
	} {
		require.NoError(t, os.WriteFile("out/"+name, nil, 0o600))
	}
	alive := startRun(t, "out/alive", "1000")
	kept := names("out/*")

	for name, nextRun := range map[string]func(){
		"Writable": func() { require.NoError(t, Writable("link")) },
		"Lock":     func() { Must(Lock("link"))() },
	} {
		killed := startRun(t, "out/killed", "1000")
		require.NoError(t, killed.Process.Kill())
		require.Error(t, killed.Wait())
		require.Len(t, names("out/*"), len(kept)+2, name)
		nextRun()
		require.Equal(t, kept, names("out/*"), name)
	}
	require.NoError(t, alive.finish())
	require.Len(t, content("out/alive"), 1<<16)
}

func TestRunsThatShareAFolderLoseNoDraft(t *testing.T) {
	unixFolder(t)
	var runs errgroup.Group
	for run := range 4 {
		runs.Go(func() (err error) {
			path := fmt.Sprint(run)
			for range 25 {
				err = errors.Join(err, Writable(path), Write(path, nil))
			}
			return err
		})
	}
	require.NoError(t, runs.Wait())
	require.Equal(t, []string{"0", "1", "2", "3"}, names("*"))
}

func TestWithoutLocksNoDraftIsRemoved(t *testing.T) {
	unixFolder(t)
	defer func(old func(*flock.Flock) (bool, error)) { tryLock = old }(tryLock)
	tryLock = func(lock *flock.Flock) (bool, error) {
		return false, errors.Join(os.WriteFile(lock.Path(), nil, 0o600), errors.ErrUnsupported)
	}
	draft := Must(NewDraft("a"))
	defer draft.Discard()
	require.NoError(t, Writable("b"))
	require.NoError(t, Commit(draft))
	require.Equal(t, []string{"a"}, names("*"))
}

func TestAFailureNamesTheUsersFile(t *testing.T) {
	t.Run("no room", func(t *testing.T) {
		unixFolder(t)
		require.NoError(t, Write("a", []byte("old")))
		run := startRun(t, "a", "1")
		require.NoError(t, run.finish())
		require.Equal(t, "cannot write a: file too large\n", run.outcome)
		require.Equal(t, "old", content("a"))
		require.Equal(t, []string{"a"}, names("*"))
	})
	t.Run("no folder", func(t *testing.T) {
		unixFolder(t)
		require.EqualError(t, Write("no/a", nil), "cannot write no/a: no such file or directory")
	})
	t.Run("a failed flush", func(t *testing.T) {
		unixFolder(t)
		draft := Must(NewDraft("a"))
		defer draft.Discard()
		require.NoError(t, draft.hidden.Close())
		require.EqualError(t, Commit(draft), "cannot write a: file already closed")
	})
	t.Run("a folder in the file's place", func(t *testing.T) {
		unixFolder(t)
		draft := Must(NewDraft("a"))
		defer draft.Discard()
		require.NoError(t, os.Mkdir("a", 0o777))
		err := Commit(draft)
		require.ErrorIs(t, err, syscall.EEXIST)
		require.EqualError(t, err, "cannot write a: file exists")
	})
}

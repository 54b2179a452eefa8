package sim_test

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
)

// hook is Rayleigh fading that calls a function before each draw.
type hook struct {
	draws  atomic.Int64
	before func(draw int64)
}

func (h *hook) Draw(src rand.Source, antennas, users int) (*channel.Matrix, error) {
	h.before(h.draws.Add(1))
	return channel.Rayleigh{}.Draw(src, antennas, users)
}

func TestARunHoldsItsFile(t *testing.T) {
	s, path := small(), filepath.Join(t.TempDir(), "r.json")
	s.Channels = 1
	other := run(t, s)
	var refusals []error
	s.Model = &hook{before: func(int64) { // There is no file yet.
		refusals = append(refusals, Err(sim.Run(t.Context(), small(), sim.WithFile(path))), other.Save(path))
	}}
	run(t, s, sim.WithFile(path))
	require.Len(t, refusals, 2)
	for _, err := range refusals {
		Refused(t, sim.ErrInUse, "r.json: the file is in use", err)
	}
}

func TestARunWhoseFolderIsGoneKeepsItsWork(t *testing.T) {
	s, folder := small(), filepath.Join(t.TempDir(), "gone")
	require.NoError(t, os.Mkdir(folder, 0o700))
	s.Channels, s.Model = 1e9, &hook{before: func(int64) { _ = os.RemoveAll(folder) }}
	result, err := sim.Run(t.Context(), s, sim.WithFile(filepath.Join(folder, "r.json")))
	Refused(t, fs.ErrNotExist, "saving the result", err)
	require.NotEmpty(t, result.Points())
}

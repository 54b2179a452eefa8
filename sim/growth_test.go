package sim_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
)

// growths each make a study larger.
var growths = []func(*sim.Study){
	func(s *sim.Study) { s.Channels += 13 },
	func(s *sim.Study) { s.SNR = append([]float64{7}, s.SNR...) },
	func(s *sim.Study) {
		s.Receivers = append([]sim.Receiver{{Name: "more", Design: sim.Full{}}}, s.Receivers...)
	},
	func(s *sim.Study) {
		s.Stop.Errors, s.Stop.Width, s.Stop.Floor = 2*s.Stop.Errors, s.Stop.Width/2, s.Stop.Floor/4
	},
	func(s *sim.Study) { s.Stop = sim.Stop{} },
}

// stopped is the study of two files in testdata, one of them merged from two shards.
func stopped() sim.Study {
	return sim.Study{Antennas: 2, Users: 1, SNR: []float64{0, 5}, Channels: 400, Vectors: 20, Seed: 1, Stop: sim.Stop{Errors: 300}, Receivers: []sim.Receiver{{Name: "none"}}}
}

func copied(t *testing.T, fixture string) string {
	path := filepath.Join(t.TempDir(), fixture)
	require.NoError(t, os.WriteFile(path, Must(os.ReadFile(filepath.Join("testdata", fixture))), 0o600))
	return path
}

func TestAGrownStudyEqualsAFreshOne(t *testing.T) {
	stopping, floored := gridded(), small()
	stopping.Grid.Antennas, stopping.Grid.Offset = nil, nil
	stopping.Stop, floored.Stop = sim.Stop{Errors: 300, Width: 0.9}, sim.Stop{Errors: 100, Floor: 0.05}
	studies := map[string]sim.Study{filepath.Join(t.TempDir(), "a"): stopping, filepath.Join(t.TempDir(), "b"): floored}
	studies[copied(t, "result-v1-stopped.json")] = stopped()
	for _, name := range []string{"result-v1-mse.json", "result-v2-grid.json"} {
		studies[copied(t, name)] = stored()[name]
	}
	for path, s := range studies {
		run(t, s, sim.WithFile(path))
		for i, grow := range growths {
			grow(&s)
			got, want := run(t, s, sim.WithFile(path)).Points(), run(t, s).Points()
			require.Len(t, got, len(want))
			for j, p := range want { // a stored MSE may be from a processor that rounds differently
				require.Equal(t, p.Channels, got[j].Channels, "%s, growth %d", path, i)
				require.InDelta(t, p.Value, got[j].Value, 1e-12)
			}
			require.Equal(t, got, Must(sim.Load(path)).Points())
		}
	}
}

// tally is the LMMSE detector, and counts how often it is made.
type tally struct{ made atomic.Int64 }

func (c *tally) NewDetector(net *comparator.Network, link channel.Link, symbols *channel.Constellation) (detect.Detector, error) {
	c.made.Add(1)
	return sim.LinearDetector{}.NewDetector(net, link, symbols)
}

func TestGrowingRunsOnlyWhatIsMissing(t *testing.T) {
	s := small()
	path := filepath.Join(t.TempDir(), "r.json")
	count := new(tally)
	s.Receivers = []sim.Receiver{{Name: "a", Detector: count}}
	for _, grow := range growths {
		run(t, s, sim.WithFile(path))
		require.EqualValues(t, s.Channels*len(s.SNR), count.made.Load())
		grow(&s)
	}
}

func TestKilledShardsOfAGridGrowAndMerge(t *testing.T) {
	s := gridded()
	folder := t.TempDir()
	model := new(fuse)
	s.Model, s.Channels = model, 1
	s.Grid.Offset = nil
	for _, grow := range growths[:3] {
		grow(&s)
		var shards []*sim.Result
		for i := range 2 {
			opts := []sim.Option{sim.WithShard(i, 2), sim.WithFile(filepath.Join(folder, fmt.Sprint(i)))}
			ctx, cancel := context.WithCancel(t.Context())
			model.cancel = cancel
			model.left.Store(20)
			partial, err := sim.Run(ctx, s, append(opts, sim.WithWorkers(1))...)
			require.ErrorIs(t, err, context.Canceled)
			require.True(t, slices.ContainsFunc(partial.Points(), func(p sim.Point) bool { return p.Unfinished }))
			require.Equal(t, partial.Points(), Must(sim.Check(t.Context(), s, opts...)).Points())
			shards = append(shards, run(t, s, opts...))
		}
		require.Equal(t, run(t, s).Points(), Must(sim.Merge(shards...)).Points())
	}
}

func TestShardsMergedUnderAStopRuleDoNotGrow(t *testing.T) {
	s := stopped()
	merged, path := Must(sim.Merge(run(t, s, sim.WithShard(0, 2)), run(t, s, sim.WithShard(1, 2)))), filepath.Join(t.TempDir(), "r.json")
	require.NoError(t, merged.Save(path))
	larger := s
	larger.Stop.Errors *= 2
	for _, path := range []string{path, copied(t, "result-v1-merged.json")} {
		Refused(t, sim.ErrMismatch, "grow the shards", Err(sim.Run(t.Context(), larger, sim.WithFile(path))))
		require.Equal(t, merged.Points(), run(t, s, sim.WithFile(path)).Points())
	}
}

func TestWhatRelease1LeftUnfinishedResumes(t *testing.T) {
	path := copied(t, "result-v1-unfinished.json")
	require.Equal(t, 24, Must(sim.Load(path)).Points()[0].Channels)
	s := small()
	s.Model = new(fuse)
	require.Equal(t, run(t, s).Points(), run(t, s, sim.WithFile(path)).Points())
}

func TestAStudyGrowsAlongAnyAxis(t *testing.T) {
	for _, band := range []*sim.Band{nil, twoTaps()} {
		s := small()
		s.Knowledge, s.Channels, s.Vectors, s.SNR, s.Band = sim.Estimated, 2, 4, s.SNR[:1], band
		s.Receivers = s.Receivers[:2]
		steps := []func(){
			func() { s.Grid.Comparators = []int{5, 6} },
			func() { s.Grid.Comparators = []int{0, 5, 6} }, // The receiver without a size moves to another case.
			func() { s.Grid.Antennas = []int{3, 4} },
			func() { s.Grid.Slots = []int{3, 2} },
			func() { s.Grid.Users = []int{2, 1} },
			func() { s.Grid.Offset, s.Grid.Noise = []float64{0.1, 0}, []float64{0} },
			func() { s.Grid.FlipRate, s.Grid.Stuck = []float64{0}, []int{0, 1} },
		}
		if band != nil {
			steps = append(steps, func() { s.Grid.Profiles = []ofdm.Profile{{1}, band.Profile} })
		}
		path := filepath.Join(t.TempDir(), "r.json")
		stored := run(t, s, sim.WithFile(path)).Points()
		for i, step := range steps {
			step()
			require.ElementsMatch(t, stored, Must(sim.Check(t.Context(), s, sim.WithFile(path))).Points(), "step %d", i)
			stored = run(t, s, sim.WithFile(path)).Points()
			require.Equal(t, run(t, s).Points(), stored, "step %d", i)
		}

		s.Grid.Comparators = []int{0, 5, 7}
		Refused(t, sim.ErrMismatch, "Comparators:6", Err(sim.Check(t.Context(), s, sim.WithFile(path))))
	}
}

package sim_test

import (
	"context"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/bussgang"
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
)

// fuse is Rayleigh fading that cancels the run after some draws.
type fuse struct {
	left   atomic.Int64
	cancel func()
}

func (f *fuse) Draw(src rand.Source, antennas, users int) (*channel.Matrix, error) {
	if f.left.Add(-1) == 0 {
		f.cancel()
	}
	return channel.Rayleigh{}.Draw(src, antennas, users)
}

func TestResumingGivesTheSameResult(t *testing.T) {
	for _, stop := range []sim.Stop{{}, {Errors: 900}} {
		s := small()
		path := filepath.Join(t.TempDir(), "r.json")
		model := new(fuse)
		s.Stop, s.Model = stop, model
		want, done := run(t, s).Points(), 0
		for range 3 {
			ctx, cancel := context.WithCancel(t.Context())
			model.cancel = cancel
			model.left.Store(15)
			partial, err := sim.Run(ctx, s, sim.WithFile(path), sim.WithWorkers(1))
			require.ErrorIs(t, err, context.Canceled)
			require.False(t, partial.Complete())
			require.Equal(t, partial.Points(), Must(sim.Load(path)).Points())
			done += 14
			require.Equal(t, done, partial.Points()[7].Channels)
		}
		require.Equal(t, want, run(t, s, sim.WithFile(path)).Points())
		require.Equal(t, want, run(t, s, sim.WithFile(path)).Points())
		require.Len(t, Must(os.ReadDir(filepath.Dir(path))), 1)
	}
}

func TestOtherFilesAreNeverOverwritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "r.json")
	broken := small()
	broken.Receivers[0].Design = failing{}
	require.ErrorIs(t, Err(sim.Run(t.Context(), broken, sim.WithFile(path))), errOwn)
	require.NoFileExists(t, path)

	run(t, small(), sim.WithFile(path))
	before := string(Must(os.ReadFile(path)))
	for says, edit := range map[string]func(*sim.Study){
		"seed is '7', not '8'":       func(s *sim.Study) { s.Seed++ },
		"snr is '[0 15]', not '[0]'": func(s *sim.Study) { s.SNR = s.SNR[:1] },
		"vectors is":                 func(s *sim.Study) { s.Vectors++ },
		"not 'channel.Rician{K:2}'":  func(s *sim.Study) { s.Model = channel.Rician{K: 2} },
		"receiver 2 design":          func(s *sim.Study) { s.Receivers[2].Design = sim.Greedy{Comparators: 5, Passes: 2} },
		"stop errors is unset":       func(s *sim.Study) { s.Stop.Errors = 9 },
	} {
		s := small()
		edit(&s)
		Refused(t, sim.ErrMismatch, says, Err(sim.Run(t.Context(), s, sim.WithFile(path))))
		Refused(t, sim.ErrMismatch, says, run(t, s).Save(path))
	}
	Refused(t, sim.ErrMismatch, "not shard 1/2", Err(sim.Run(t.Context(), small(), sim.WithFile(path), sim.WithShard(1, 2))))
	require.Equal(t, before, string(Must(os.ReadFile(path))))

	for says, content := range map[string]string{
		"not a result file": "my thesis",
		"metric and size":   strings.Replace(before, `"users": 2`, `"users": 3`, 1),
		"printable":         strings.ReplaceAll(before, `"none"`, `"a\tb"`),
	} {
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		Refused(t, sim.ErrFormat, says, Err(sim.Run(t.Context(), small(), sim.WithFile(path))))
		require.Equal(t, content, string(Must(os.ReadFile(path))))
	}
	require.ErrorContains(t, Err(sim.Run(t.Context(), small(), sim.WithFile(filepath.Join(t.TempDir(), "no", "r.json")))), "cannot write")
}

func TestOwnPartsAreToldApart(t *testing.T) {
	settings := func(seed uint64, d sim.Detector) map[string]string {
		s := small()
		s.Model, s.Receivers[0].Detector = constant{Must(channel.Rayleigh{}.Draw(Rand(seed), 4, 2))}, &wrapped{d}
		return run(t, s).Settings()
	}
	want := settings(1, sim.MAPDetector{})
	require.Equal(t, want, settings(1, sim.MAPDetector{}))
	require.NotEqual(t, want, settings(2, sim.MAPDetector{}))
	require.NotEqual(t, want, settings(1, sim.LinearDetector{}))
}

// stored returns the studies behind the finished files in testdata. Between them
// they use every setting.
func stored() map[string]sim.Study {
	net := Must(comparator.New(2, []comparator.Pair{{Plus: 3, Minus: 0}}))
	wiring := sim.Wiring{Disjoint: true, Allowed: net.Pairs()}
	return map[string]sim.Study{
		"result-v1-ber.json": {
			Antennas: 2, Users: 1, SNR: []float64{-2.5}, Channels: 40, Vectors: 10, Seed: 1, Stop: sim.Stop{Errors: 50, Width: 2},
			Knowledge: sim.Estimated, Model: channel.Kronecker{Antenna: 0.5}, Constellation: channel.QAM16(),
			Receivers: []sim.Receiver{
				{Name: "a", Design: sim.Greedy{Comparators: 1, Wiring: wiring, Passes: 2}, Detector: sim.EPDetector{Rounds: 3}, Estimator: sim.EPEstimator{}},
				{Name: "b", Design: sim.Fixed{Network: net}, Detector: sim.LinearDetector{Kind: detect.ZeroForcing}, Plain: true},
				{Name: "c", Quantizer: bussgang.TwoBit()},
				{Name: "d", Unquantized: true},
			},
		},
		"result-v1-mse.json": {
			Metric: sim.EstimationMSE, Antennas: 1, Users: 1, SNR: []float64{0, 10}, Channels: 5, Matrices: unit(), Normalize: true,
			Knowledge: sim.Tracked, Lambda: 0.9, Blocks: 2, Receivers: []sim.Receiver{{Name: "full", Design: sim.Full{}}},
		},
		"result-v2-band.json": {
			Metric: sim.CodedBER, CodeRate: 0.5, Antennas: 2, Users: 2, SNR: []float64{0}, Channels: 4, Vectors: 5, Knowledge: sim.Estimated,
			Band: &sim.Band{Tones: 5, Used: []int{4, 0, 1}, Profile: ofdm.Profile{0.75, 0.25}}, Receivers: []sim.Receiver{{Name: "a", Detector: sim.EPDetector{}, TurboPasses: 2}},
		},
		"result-v2-grid.json": {
			Antennas: 2, Users: 2, SNR: []float64{0, 10}, Channels: 6, Vectors: 10, PerUser: true, UserPowers: []float64{1, 2}, Stop: sim.Stop{Floor: 0.2},
			Board: comparator.Defects{Offset: 0.1, Noise: 0.2, FlipRate: 0.01, Stuck: 1}, Grid: sim.Grid{Comparators: []int{1, 3}},
			Receivers: []sim.Receiver{{Name: "a", Design: sim.Random{}, Detector: sim.ListDetector{}, Unaware: true}},
		},
	}
}

func TestStoredResultsStillOpenAndResume(t *testing.T) {
	firstValue := map[string]float64{ // the sum in the file, over its bits or channels
		"result-v1-ber.json":  548.0 / (30 * 40),
		"result-v2-band.json": 41.0 / (4 * 30),
		"result-v2-grid.json": 58.0 / (6 * 40),
		"result-v1-mse.json":  357563162761280649.0 / 288230376151711744 / 5,
	}
	for name, s := range stored() {
		path := copied(t, name)
		data, loaded := Must(os.ReadFile(path)), Must(sim.Load(path))
		require.Equal(t, loaded.Points(), run(t, s, sim.WithFile(path)).Points())
		require.Len(t, loaded.Points(), len(run(t, s).Points()))
		require.InEpsilon(t, firstValue[name], loaded.Points()[0].Value, 1e-15)
		require.NoError(t, loaded.Save(path))
		require.Equal(t, data, Must(os.ReadFile(path)))
	}
}

func FuzzLoad(f *testing.F) {
	for name := range stored() {
		f.Add(Must(os.ReadFile(filepath.Join("testdata", name))))
	}
	path := filepath.Join(f.TempDir(), "r.json")
	f.Fuzz(func(t *testing.T, data []byte) {
		require.NoError(t, os.WriteFile(path, data, 0o600))
		if r, err := sim.Load(path); err == nil {
			for _, p := range r.Points() {
				require.False(t, math.IsNaN(p.Value+p.StdErr+p.Low+p.High), p)
			}
			require.NoError(t, r.WriteCSV(io.Discard))
		}
	})
}

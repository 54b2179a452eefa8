package sim_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
)

// gridded is a small study over four more axes.
func gridded() sim.Study {
	s := small()
	s.Channels, s.Vectors, s.Knowledge, s.PerUser = 40, 20, sim.Estimated, true
	s.Grid = sim.Grid{Antennas: []int{3, 4}, Slots: []int{2, 5}, Offset: []float64{0, 0.2}, Comparators: []int{2, 6}}
	return s
}

func TestAPointIsTheSameAloneAsInAGrid(t *testing.T) {
	s := gridded()
	s.Channels, s.Grid.Users, s.Grid.Stuck, s.UserPowers = 3, []int{1, 2}, []int{0, 1}, []float64{2, 0.5}
	s.Grid.Noise, s.Grid.FlipRate = []float64{0.1}, []float64{0.01}
	points := run(t, s).Points()
	require.Len(t, points, 16*(4+2)*2*(2+3)) // the receivers without a size run once
	for _, p := range points {
		alone, r := s, s.Receivers[slices.IndexFunc(s.Receivers, func(r sim.Receiver) bool { return r.Name == p.Receiver })]
		switch r.Design.(type) {
		case sim.Random:
			r.Design = sim.Random{Comparators: p.Comparators}
		case sim.Greedy:
			r.Design = sim.Greedy{Comparators: p.Comparators}
		}
		alone.Grid, alone.Receivers, alone.SNR, alone.UserPowers = sim.Grid{}, []sim.Receiver{r}, []float64{p.SNR}, s.UserPowers[:p.Users]
		alone.Antennas, alone.Users, alone.Board, alone.Pilots = p.Antennas, p.Users, p.Board, Must(estimate.DFT(p.Slots, p.Users, 1))
		require.Equal(t, p, run(t, alone).Points()[p.User])
	}
}

func TestEachUserHasTheBEROfItsPower(t *testing.T) {
	s := sim.Study{
		Antennas: 2, Users: 2, SNR: []float64{3}, Channels: 100, Vectors: 500, PerUser: true, UserPowers: []float64{1, 0.25},
		Matrices: []*channel.Matrix{Must(channel.New(mat.NewCDense(2, 2, []complex128{1, 0, 0, 1})))}, Receivers: []sim.Receiver{{Name: "a"}},
	}
	for _, c := range []*channel.Constellation{channel.QPSK(), channel.BPSK()} {
		for _, d := range []sim.Detector{nil, sim.MAPDetector{}} {
			s.Constellation, s.Receivers[0].Detector = c, d
			points := run(t, s).Points()
			require.Equal(t, points[0].Errors, points[1].Errors+points[2].Errors)
			for u, p := range points[1:] {
				want := math.Erfc(math.Sqrt(s.UserPowers[u]*math.Pow(10, p.EbN0/10))) / 2
				require.InDelta(t, want, p.Value, 4*p.StdErr)
			}
		}
	}
}

func TestGridsAreCheckedBeforeTheyRun(t *testing.T) {
	many := func(n int) []float64 { return floats.Span(make([]float64, n), 0, 0.4) }
	for says, edit := range map[string]func(*sim.Study){
		"Stuck 1 twice":                   func(s *sim.Study) { s.Grid.Stuck = []int{1, 1} },
		"with Antennas 1, Comparators 2:": func(s *sim.Study) { s.Grid = sim.Grid{Antennas: []int{4, 1}, Comparators: []int{1, 2}} },
		"no pilots":                       func(s *sim.Study) { s.Grid.Slots = []int{2} },
		"needs a random, SINR or greedy":  func(s *sim.Study) { s.Grid.Comparators, s.Receivers = []int{2}, s.Receivers[:1] },
		"limit is 10000":                  func(s *sim.Study) { s.Grid.Offset, s.Grid.Noise = many(101), many(100) },
		"limit of 100000 points":          func(s *sim.Study) { s.Grid.Offset, s.SNR = many(26), many(1000) },
		"UserPowers has":                  func(s *sim.Study) { s.UserPowers = []float64{1} },
		errOwn.Error():                    func(s *sim.Study) { s.Grid.Adapt = func(*sim.Study) error { return errOwn } },
	} {
		s := small()
		edit(&s)
		require.ErrorContains(t, Err(sim.Check(t.Context(), s)), says)
	}

	s, path := small(), filepath.Join(t.TempDir(), "r.json")
	s.Grid.Stuck = []int{0, 9} // which is more than there are outputs
	require.Error(t, Err(sim.Run(t.Context(), s, sim.WithFile(path))))
	require.NoFileExists(t, path)
}

func TestNoListIsIgnoredForAPartOfTheUsersOwn(t *testing.T) {
	sizes := func(design sim.Design) func(*sim.Study) {
		return func(s *sim.Study) {
			s.Grid.Comparators = []int{2, 4}
			s.Receivers[0].Design = design
		}
	}
	profiles := []ofdm.Profile{{1}, {0.5, 0.5}}
	listed := func(grid sim.Grid, knowledge sim.Knowledge) func(*sim.Study) {
		return func(s *sim.Study) {
			s.Band = &sim.Band{Tones: 8, Taps: [][]*channel.Matrix{scaled(2, 1, 1)}, Spacing: 30e3}
			s.Grid = grid
			s.Knowledge = knowledge
		}
	}
	const ownDesign = `receiver "none" has a design of your own`
	cases := map[string]struct {
		edit func(*sim.Study)
		says string // empty if the study is valid
	}{
		"a design":                    {edit: sizes(failing{}), says: ownDesign},
		"a design that embeds Random": {edit: sizes(&coin{}), says: ownDesign},
		"a design that embeds Full":   {edit: sizes(struct{ sim.Full }{}), says: ownDesign},
		"the library's Full":          {edit: sizes(&sim.Full{})},
		"a design that Adapt gives": {
			edit: func(s *sim.Study) {
				s.Grid.Comparators = []int{2}
				s.Grid.Adapt = func(s *sim.Study) error {
					s.Receivers[0].Design = failing{}
					return nil
				}
			},
			says: ownDesign,
		},
		"taps and delay spreads":        {edit: listed(sim.Grid{DelaySpreads: []float64{1e-6, 2e-6}}, sim.Estimated), says: "would change nothing"},
		"taps and one delay spread":     {edit: listed(sim.Grid{DelaySpreads: []float64{1e-6}}, sim.Estimated)},
		"known taps and profiles":       {edit: listed(sim.Grid{Profiles: profiles}, sim.Perfect), says: "would change nothing"},
		"taps and estimators' profiles": {edit: listed(sim.Grid{Profiles: profiles}, sim.Estimated)},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			s := small()
			c.edit(&s)
			_, err := sim.Check(t.Context(), s)
			if c.says == "" {
				require.NoError(t, err)
			} else {
				Refused(t, channel.ErrValue, c.says, err)
			}
		})
	}
}

func TestCasesTakeNoMemoryBeyondTheirCounts(t *testing.T) {
	peak := func(cases int) float64 {
		var most uint64
		s := sim.Study{
			Antennas: 32, Users: 8, SNR: []float64{0}, Channels: 1, Vectors: 1, Knowledge: sim.Outdated, Lambda: 1, Model: channel.Kronecker{Antenna: 0.5, User: 0.5},
			Receivers: []sim.Receiver{{Name: "a", Detector: gauge{sim.LinearDetector{}, &most}}}, Grid: sim.Grid{Offset: floats.Span(make([]float64, cases), 0, 1)},
		}
		runtime.KeepAlive(run(t, s))
		return float64(most)
	}
	const ballast = 16 << 20
	require.Less(t, peak(16)-peak(2), float64(ballast+4<<20)) // each case's prior takes 2 MiB or more
}

func TestAFloorSkipsTheHigherSNRs(t *testing.T) {
	s := small()
	s.SNR = []float64{20, -10, 0, 10}
	all := run(t, s).Points()
	s.Stop.Floor = 0.1
	want := slices.DeleteFunc(slices.Clone(all), func(p sim.Point) bool {
		return slices.ContainsFunc(all, func(q sim.Point) bool { return q.Receiver == p.Receiver && q.SNR < p.SNR && q.Value < s.Stop.Floor })
	})
	require.Less(t, len(want), len(all)-2)
	require.Equal(t, want, run(t, s).Points())
}

func TestRowsCarryTheirSettings(t *testing.T) {
	s := small()
	s.Knowledge, s.Lambda, s.Blocks, s.Model, s.Constellation = sim.Tracked, 0.9, 2, channel.Rician{K: 2}, channel.QAM16()
	s.Board, s.Receivers, s.Channels, s.Grid.Slots = comparator.Defects{Offset: 0.1, Stuck: 1}, s.Receivers[1:2], 2, []int{3}
	var out bytes.Buffer
	require.NoError(t, run(t, s).WriteCSV(&out))
	rows := Must(csv.NewReader(&out).ReadAll())
	for name, want := range map[string]string{
		"slots": "3", "knowledge": "tracked", "model": "rician{K:2}", "constellation": "16-QAM", "ebn0_db": "-6.020599913", "offset": "0.1", "flip_rate": "0",
		"stuck": "1", "lambda": "0.9", "blocks": "2", "vectors": "101", "seed": "7", "unfinished": "false", "user": "0", "design": "random{Comparators:5}",
	} {
		require.Equal(t, want, rows[1][slices.Index(rows[0], name)], name)
	}
}

func TestShardsDoNotChooseTheirOwnSNRs(t *testing.T) {
	s := sim.Study{Antennas: 8, Users: 2, SNR: []float64{10, 15}, Channels: 1000, Vectors: 100, Receivers: []sim.Receiver{{Name: "a"}}}
	all := run(t, s).Points()
	for floor, want := range map[float64][]sim.Point{0.9 * all[0].Value: all, 1.1 * all[0].Value: all[:1]} {
		s.Stop.Floor = floor
		var shards []*sim.Result
		for i := range 25 {
			shards = append(shards, run(t, s, sim.WithShard(i, 25)))
		}
		merged := Must(sim.Merge(shards...))
		require.Equal(t, want, merged.Points())

		// Those are the counts of one run, and so they can grow.
		path := filepath.Join(t.TempDir(), "r.json")
		require.NoError(t, merged.Save(path))
		s.Stop.Floor = 0
		require.Equal(t, all, run(t, s, sim.WithFile(path)).Points())
	}
}

// The files are from release 2. One shard fell under the floor at 0 dB, and skipped the rest.
func TestShardsThatChoseTheirOwnSNRsAreNotPooled(t *testing.T) {
	paths := []string{copied(t, "result-v2-floor-0.json"), copied(t, "result-v2-floor-1.json")}
	Refused(t, sim.ErrMismatch, "floor-1.json) is unfinished", Err(sim.Merge(Must(sim.Load(paths[0])), Must(sim.Load(paths[1])))))

	s := sim.Study{Antennas: 4, Users: 2, SNR: []float64{0, 5, 10}, Channels: 8, Vectors: 20, Seed: 1, Stop: sim.Stop{Floor: 0.1}}
	s.Receivers = []sim.Receiver{{Name: "a"}}
	pooled := copied(t, "result-v2-floor-merged.json")
	require.True(t, Must(sim.Load(pooled)).Points()[1].Short)
	Refused(t, sim.ErrMismatch, "only some of its shards ran", Err(sim.Run(t.Context(), s, sim.WithFile(pooled))))

	resumed := run(t, s, sim.WithShard(1, 2), sim.WithFile(paths[1]))
	merged := Must(sim.Merge(Must(sim.Load(paths[0])), resumed))
	require.Equal(t, run(t, s).Points(), merged.Points())

	// Only one shard has run 10 dB, which the merged result skips. Those counts must not grow.
	path := filepath.Join(t.TempDir(), "r.json")
	require.NoError(t, merged.Save(path))
	s.Stop.Floor = 0
	require.Equal(t, run(t, s).Points(), run(t, s, sim.WithFile(path)).Points())
}

func TestAGridThatIsInterruptedAtOnceKeepsItsWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	model := &fuse{cancel: cancel}
	model.left.Store(5) // which is before every case has had a channel
	s := gridded()
	s.Model = model
	path := filepath.Join(t.TempDir(), "r.json")
	partial, err := sim.Run(ctx, s, sim.WithFile(path), sim.WithWorkers(1))
	require.ErrorIs(t, err, context.Canceled)
	require.NotEmpty(t, partial.Points())
	require.Equal(t, partial.Points(), Must(sim.Load(path)).Points())
}

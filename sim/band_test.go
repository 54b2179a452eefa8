package sim_test

import (
	"math"
	"math/cmplx"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
)

func TestAStudyOfOneTapIsTheFlatOne(t *testing.T) {
	for _, metric := range []sim.Metric{sim.BER, sim.SumRate, sim.LLRRate, sim.BLER} {
		flat := small()
		flat.Metric, flat.SNR, flat.Channels, flat.Vectors, flat.CodeRate, flat.Board = metric, []float64{0}, 100, 60, 0.8, comparator.Defects{Noise: 0.3}
		flat.Receivers[1].Detector = sim.LinearDetector{}
		wide := flat
		wide.Band = &sim.Band{Tones: 1, Profile: ofdm.Profile{1}}
		got := run(t, wide).Points()
		for i, want := range run(t, flat).Points() {
			require.InDelta(t, want.Value, got[i].Value, 4*math.Hypot(want.StdErr, got[i].StdErr), "%v of %s", metric, want.Receiver)
			require.Equal(t, want.EbN0, got[i].EbN0)
		}
	}
}

func TestUnquantizedTonesFadeAsRayleigh(t *testing.T) {
	s := sim.Study{Antennas: 1, Users: 1, SNR: []float64{5}, Channels: 400, Vectors: 2, UserPowers: []float64{2}, Receivers: []sim.Receiver{{Name: "a", Unquantized: true}}}
	s.Band, s.Grid.Profiles = &sim.Band{Tones: 15, Used: []int{1, 2, 3, 9, 14}}, []ofdm.Profile{{0.5, 0.5}, {0.2, 0.3, 0.5}}
	for i, p := range run(t, s).Points() {
		require.InDelta(t, rayleighBER(5+10*math.Log10(2)), p.Value, 4*p.StdErr)
		require.InDelta(t, s.Grid.Profiles[i].Spread(), p.DelaySpread, 1e-6)
		require.InDelta(t, 5-10*math.Log10(2), p.EbN0, 1e-12)
	}
}

func TestMorePilotSymbolsGiveLessError(t *testing.T) {
	s := small()
	s.Metric, s.Knowledge, s.SNR, s.Channels, s.Grid.Slots = sim.EstimationMSE, sim.Estimated, []float64{10}, 20, []int{1, 4}
	s.Band, s.Normalize, s.Receivers[2].Estimator = &sim.Band{Tones: 12}, true, sim.EPEstimator{}
	for seed := range uint64(5) {
		s.Band.Taps = append(s.Band.Taps, Must(ofdm.Profile{9, 0, 4}.Draw(Rand(seed), Must(channel.IID(4, 2)))))
	}
	var errors []float64
	for _, p := range run(t, s).Points() {
		errors = append(errors, p.Value)
		require.Equal(t, 5, p.Distinct)
	}
	require.IsDecreasing(t, errors[4:])
	for i, few := range errors[:4] {
		require.Less(t, errors[4+i], few)
	}
}

func twoTaps() *sim.Band { return &sim.Band{Tones: 8, Profile: ofdm.Profile{0.5, 0.5}} }

func TestOnlyTheShapeOfANormalizedProfileCounts(t *testing.T) {
	s := sim.Study{
		Metric: sim.EstimationMSE, Knowledge: sim.Estimated, Antennas: 4, Users: 2, SNR: []float64{10}, Channels: 5, Seed: 1, Normalize: true,
		Band: &sim.Band{Tones: 16, Profile: ofdm.Profile{0.25, 0.25, 0.25, 0.25}}, Receivers: []sim.Receiver{{Name: "a"}},
	}
	unit := run(t, s)
	require.NotContains(t, unit.Settings(), "correction of profile")
	s.Band.Profile = ofdm.Profile{1, 1, 1, 1}
	require.InEpsilon(t, unit.Points()[0].Value, run(t, s).Points()[0].Value, 1e-9)

	// The file is from release 2, whose estimators took the profile as it was.
	path := copied(t, "result-v2-profile.json")
	require.InDelta(t, 7.46, Must(sim.Load(path)).Points()[0].Value, 0.01)
	Refused(t, sim.ErrMismatch, "made before the correction", Err(sim.Run(t.Context(), s, sim.WithFile(path))))

	s.Band.Taps = [][]*channel.Matrix{scaled(4, 1e-3, 1e-3)}
	listed := run(t, s).Points()[0].Value
	s.Band.Profile = ofdm.Profile{0.25, 0.25, 0.25, 0.25}
	require.InEpsilon(t, listed, run(t, s).Points()[0].Value, 1e-9)
}

func TestCheckScaleKnowsOfBands(t *testing.T) {
	faint := [][]*channel.Matrix{scaled(2, 1e-3, 1e-3)}
	s := small()
	s.Knowledge = sim.Estimated
	s.Band = &sim.Band{Tones: 8, Taps: faint}
	require.NoError(t, s.CheckScale()) // Their mean profile has their scale.
	s.Prior = Must(channel.UserPowers(4, []float64{2e-6, 2e-6}))
	require.ErrorContains(t, s.CheckScale(), "e-12") // The scale counts twice.
	s.Band.Profile = ofdm.Profile{0.5, 0.5}
	require.NoError(t, s.CheckScale())
	s.Prior = nil
	require.ErrorContains(t, s.CheckScale(), "the estimators assume a power of 1")
	s.Normalize = true
	require.NoError(t, s.CheckScale())

	s.Normalize, s.Band.Profile, s.Grid.Profiles = false, nil, []ofdm.Profile{{1e-6, 1e-6}, {1}}
	require.ErrorContains(t, s.CheckScale(), "the estimators assume a power of 1")
}

func TestAGridTakesTheFirstUsersOfTaps(t *testing.T) {
	s := small()
	s.Knowledge, s.Channels, s.Vectors, s.Normalize, s.Grid.Users = sim.Estimated, 3, 4, true, []int{1, 2}
	s.Band = &sim.Band{Tones: 8, Taps: [][]*channel.Matrix{scaled(2, 1, 2, 3)}}
	got := run(t, s).Points()

	s.Grid.Users = nil
	all := s.Band.Taps[0]
	s.Band = &sim.Band{Tones: 8, Taps: [][]*channel.Matrix{{Must(all[0].FirstUsers(2)), Must(all[1].FirstUsers(2))}}}
	require.Equal(t, run(t, s).Points(), got[len(got)/2:])
}

// Each tone fades as the flat channel of the same model does, so perfect ADCs see no difference.
func TestScenesFadeOnEachToneAsOnAFlatLink(t *testing.T) {
	var values []float64
	for _, model := range []channel.Model{channel.Rician{K: 5}, cell} {
		flat := sim.Study{Antennas: 2, Users: 2, SNR: []float64{5}, Channels: 2000, Vectors: 16, Model: model}
		flat.Receivers = []sim.Receiver{{Name: "a", Unquantized: true}}
		wide := flat
		wide.Vectors, wide.Band = 2, &sim.Band{Tones: 8, Profile: ofdm.Profile{0, 0.4, 0.8, 0.8}}
		flat.UserPowers = []float64{2, 2} // as the profile has
		want, got := run(t, flat).Points()[0], run(t, wide).Points()[0]
		require.InDelta(t, want.Value, got.Value, 4*math.Hypot(want.StdErr, got.StdErr), model)
		values = append(values, got.Value)
	}
	require.Less(t, 1.5*values[0], values[1])
}

func TestALineOfSightComesWithTheFirstPath(t *testing.T) {
	s, w := witnessed(&sim.Band{Tones: 8, Profile: ofdm.Profile{0.25, 0.75}})
	s.Model = channel.Rician{K: 3}
	run(t, s)
	require.InDeltaSlice(t, []float64{0.75 + 0.25*0.25, 0.25 * 0.75}, w.profile, 1e-12)

	s.Knowledge, s.Channels, w.detectors = sim.Perfect, 300, nil
	run(t, s, sim.WithWorkers(1))
	var power Mean
	for _, link := range w.detectors {
		power.Add(link.h.Powers()[0])
	}
	power.Near(t, 0.75+0.25*0.25)

	s.Model = fixedSight{channel.Rician{K: 3}, constant{scaled(1, 1, 1)[0]}}
	Refused(t, channel.ErrValue, "scenes are those of its Draw", Err(sim.Check(t.Context(), s)))
}

func TestEmptyTonesCarryNoDataAndDoNotCountInThePower(t *testing.T) {
	response := slices.Repeat([]*channel.Matrix{Must(unit()[0].Weighted([]float64{9}))}, 8)
	empty := []int{0, 4, 5}
	for _, tone := range empty {
		response[tone] = Must(response[tone].Weighted([]float64{0}))
	}
	s := sim.Study{Antennas: 1, Users: 1, SNR: []float64{3}, Channels: 100, Vectors: 100, Normalize: true, Receivers: []sim.Receiver{{Name: "a", Unquantized: true}}}
	s.Band = &sim.Band{Tones: 8, Taps: [][]*channel.Matrix{Must(ofdm.TapsOf(response))}, Empty: empty}
	p := run(t, s).Points()[0]
	require.EqualValues(t, 100*100*5*2, p.Bits)
	require.InDelta(t, math.Erfc(math.Sqrt(math.Pow(10, 0.3)/2))/2, p.Value, 4*p.StdErr)

	// Unscaled, the estimators assume the power of the tones that are not empty.
	w := new(witness)
	w.estimate.h = response[1]
	s.Normalize, s.Knowledge, s.Channels = false, sim.Estimated, 1
	s.Receivers = []sim.Receiver{{Name: "a", Estimator: w}}
	run(t, s)
	require.InEpsilon(t, 9, floats.Sum(w.profile), 1e-12)

	s.Band.Used = []int{1, 4}
	Refused(t, channel.ErrValue, "Used[1] is 4, which is an Empty tone", Err(sim.Check(t.Context(), s)))
}

// A study may name its profile in either way, and a file from before it could is of the same study.
func TestANamedProfileLabelsItsPointsAndIsTheSameStudy(t *testing.T) {
	s := small()
	s.SNR, s.Receivers, s.Channels, s.Vectors = s.SNR[:1], s.Receivers[:1], 2, 1
	s.Band = &sim.Band{Tones: 16, Profile: Must(ofdm.NewProfile(ofdm.TDLC, 1e-6, 16, 60e3))}
	path := filepath.Join(t.TempDir(), "r.json")
	want := run(t, s, sim.WithFile(path)).Points()[0]
	want.Shape, want.NominalSpread, want.Spacing = "tdl-c", 1e-6, 60e3

	s.Band = &sim.Band{Tones: 16, Shape: ofdm.TDLC, Spacing: 60e3}
	s.Grid.DelaySpreads = []float64{0, 1e-6}
	require.Equal(t, []sim.Point{want}, Must(sim.Check(t.Context(), s, sim.WithFile(path))).Points())
	require.Equal(t, run(t, s, sim.WithFile(path)).Points(), Must(sim.Load(path)).Points())
}

func TestTheSpreadOfPathsBetweenSamplesIsTheirOwn(t *testing.T) {
	const tones = 128
	response := make([]*channel.Matrix, tones)
	for k := range response {
		frequency := float64((k+tones/2)%tones - tones/2)
		path := func(delay float64) complex128 { return cmplx.Rect(1, -2*math.Pi*frequency*delay/tones) }
		response[k] = Must(channel.New(mat.NewCDense(2, 1, []complex128{path(-0.5), path(2.5)})))
	}
	s := sim.Study{Antennas: 2, Users: 1, SNR: []float64{0}, Channels: 1, Vectors: 1, Receivers: []sim.Receiver{{Name: "a"}}}
	s.Band = &sim.Band{Tones: tones, Taps: [][]*channel.Matrix{Must(ofdm.TapsOf(response))}}
	require.InEpsilon(t, 1.5, run(t, s).Points()[0].DelaySpread, 1e-3)
}

func TestALatePathOfADrawnProfileDoesNotWrapRound(t *testing.T) {
	s := sim.Study{Antennas: 2, Users: 1, SNR: []float64{0}, Channels: 1, Vectors: 1, Receivers: []sim.Receiver{{Name: "a"}}}
	s.Band = &sim.Band{Tones: 8, Profile: ofdm.Profile{0.5, 0, 0, 0, 0, 0, 0.5}}
	require.InDelta(t, 3, run(t, s).Points()[0].DelaySpread, 1e-9)
}

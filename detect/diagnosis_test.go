package detect_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// corrected returns the outputs that a diagnosis of z inverts.
func corrected(net *comparator.Network, z []float64) (outputs []int) {
	ones := slices.Repeat([]float64{1}, net.Outputs())
	Check(Must(detect.NewDiagnosis(net, z)).UndoInversions(ones))
	for output, sign := range ones {
		if sign < 0 {
			outputs = append(outputs, output)
		}
	}
	return outputs
}

// throughBoard returns the outputs of a board with the given defects and inversions.
func throughBoard(rng *rand.Rand, net *comparator.Network, link channel.Link, y []complex128, defects comparator.Defects, inverted ...int) []float64 {
	board := Must(Must(comparator.NewBoard(rng, net, defects, Must(link.RMS()))).Inverting(inverted...))
	z := make([]float64, len(y)/net.Antennas()*net.Outputs())
	Check(board.QuantizeBatch(z, y, rng))
	return z
}

// One user on a channel that holds still makes the samples as unequal and as correlated as they can be.
func TestNoOffsetPassesForAnInversion(t *testing.T) {
	rng := Rand(1)
	for trial := range 100 {
		link := rayleigh(rng, 8, 1+trial%4, 20)
		net := Must(comparator.Random(rng, 8, 24))
		_, y := send(rng, link, channel.QAM16(), 500)
		require.Empty(t, corrected(net, throughBoard(rng, net, link, y, comparator.Defects{Offset: 0.5, Stuck: 1})), trial)
	}
}

func TestInversionsAreFoundWithNoChannel(t *testing.T) {
	rng := Rand(2)
	link := rayleigh(rng, 4, 8, 10)
	net := Must(comparator.Full(4))
	_, y := send(rng, link, channel.QPSK(), 1000)
	allComparators := make([]int, net.Comparators())
	for i := range allComparators {
		allComparators[i] = 8 + i
	}
	for _, inverted := range [][]int{{3}, {20}, {0, 5, 6, 9, 35}, allComparators} {
		require.Equal(t, inverted, corrected(net, throughBoard(rng, net, link, y, comparator.Defects{Offset: 0.1, FlipRate: 0.005}, inverted...)))
	}
}

func TestExamineFindsOffsetsAndFlipRates(t *testing.T) {
	const vectors, noiseVar, noisy, noisyRate = 2000, 0.1, 5, 0.1
	rng := Rand(3)
	net := Must(comparator.Random(rng, 4, 8))
	clean := Symbols(rng, 4*vectors, 2)
	offsets := make([]float64, net.Outputs())
	var z []float64
	for output := range offsets {
		offsets[output] = 0.3 * rng.NormFloat64()
	}
	for vector := range slices.Chunk(clean, 4) {
		y := samples(vector, 4)
		floats.Add(y, samples(Symbols(rng, 4, noiseVar), 4))
		for output, offset := range offsets {
			input := offset
			for i, sample := range y {
				input += net.Matrix().At(output, i) * sample
			}
			if output == 0 || output == noisy && rng.Float64() < noisyRate {
				input = -input
			}
			z = append(z, math.Copysign(1, input))
		}
	}

	findings := Must(detect.ExamineBoard(net, clean, z, noiseVar, 0.09))
	require.False(t, findings.Suspect)
	require.InDelta(t, 1, findings.Misfit, 0.1)
	require.Greater(t, findings.FlipRates[0], 0.99)
	require.InDelta(t, noisyRate, findings.FlipRates[noisy], 5*math.Sqrt(noisyRate/vectors))
	// Each decision has a Fisher information of about 0.72/(σ·rms) on its offset, and flips halve that.
	stdErr := 1 / math.Sqrt(vectors*0.36/math.Sqrt(noiseVar/2))
	require.InDeltaSlice(t, offsets, findings.Offsets, 5*stdErr)

	require.True(t, Must(detect.ExamineBoard(net, Symbols(rng, len(clean), 2), z, noiseVar, 0.09)).Suspect)

	// The offsets are in the units of the samples, whatever those are.
	for _, unit := range []float64{1e-3, 1e3} {
		scaled := slices.Clone(clean)
		cmplxs.ScaleReal(unit, scaled)
		got := Must(detect.ExamineBoard(net, scaled, z, noiseVar*unit*unit, 0.09*unit*unit))
		floats.Scale(1/unit, got.Offsets)
		require.InDeltaSlice(t, findings.Offsets, got.Offsets, 1e-6, "unit %v", unit)
	}
}

func TestAVerdictIsThatOfMostBlocksThatFit(t *testing.T) {
	net := Must(comparator.New(2, nil))
	z := slices.Repeat([]float64{1, 1, 1, 1, -1, -1, -1, 1}, 20)
	d := Must(detect.NewDiagnosis(net, z))
	Refused(t, channel.ErrValue, "no block", Err(d.Report()))
	Refused(t, channel.ErrShape, "WithUnknownBoard", d.Add(z, detect.Findings{}))

	offsets := []float64{0.1, 0, 0, 0}
	for _, flipRates := range [][]float64{{0, 1, 0.3, 0}, {0, 1, 0.5, 0}, {0.9, 0.4, 0.1, 0}} {
		Check(d.Add(z, detect.Findings{Offsets: offsets, FlipRates: flipRates}))
		Check(d.Add(z, detect.Findings{Offsets: make([]float64, 4), FlipRates: []float64{0.5, 0.5, 1, 0}, Suspect: true}))
	}
	report := Must(d.Report())
	for output, want := range []detect.Verdict{detect.Healthy, detect.Inverted, detect.Miswired, detect.Stuck} {
		require.Equal(t, want, report[output].Verdict, output)
	}
	require.InDelta(t, 0.1, report[0].Offset, 1e-12)
	require.InDelta(t, 0.8, report[1].FlipRate, 1e-12)
}

func TestAComparatorThatDisagreesWithItsADCsIsMiswiredWhateverTheFindings(t *testing.T) {
	rng := Rand(4)
	pairs := []comparator.Pair{{Plus: 0, Minus: 1}, {Plus: 1, Minus: 2}, {Plus: 2, Minus: 3}}
	net := Must(comparator.New(2, pairs))
	pairs[1].Minus = 3
	z := quantize(Must(comparator.New(2, pairs)), Symbols(rng, 2*2000, 1))
	d := Must(detect.NewDiagnosis(net, z))
	Check(d.Add(z, detect.Findings{Offsets: make([]float64, 7), FlipRates: make([]float64, 7)}))
	for output, report := range Must(d.Report()) {
		require.Equal(t, output == 5, report.Verdict == detect.Miswired, output)
	}
}

func TestWhatTheComparatorsLeaveOpenIsSettledByTheFewestFaults(t *testing.T) {
	rng := Rand(5)
	link := rayleigh(rng, 3, 8, 10)
	_, y := send(rng, link, channel.QPSK(), 1000)
	net := Must(comparator.New(3, []comparator.Pair{{Plus: 0, Minus: 1}, {Plus: 2, Minus: 3}, {Plus: 4, Minus: 5}}))

	// Inverting one ADC looks just like inverting the other and their comparator.
	for _, adc := range []int{0, 1} {
		require.Equal(t, []int{adc}, corrected(net, throughBoard(rng, net, link, y, comparator.Defects{}, adc)))
	}

	// A comparator whose ADC is stuck shows nothing, and follows the convention of the others.
	z := throughBoard(rng, net, link, y, comparator.Defects{}, 6, 7, 8)
	for vector := range slices.Chunk(z, net.Outputs()) {
		vector[4] = 1
	}
	require.Equal(t, []int{6, 7, 8}, corrected(net, z))
}

func TestABoardThatIsNoisyAllOverHasNoComparatorThatDisagrees(t *testing.T) {
	rng := Rand(6)
	link := rayleigh(rng, 4, 8, 10)
	_, y := send(rng, link, channel.QPSK(), 4000)
	net := Must(comparator.Random(rng, 4, 8))
	z := throughBoard(rng, net, link, y, comparator.Defects{FlipRate: 0.12})
	d := Must(detect.NewDiagnosis(net, z))
	Check(d.Add(z, detect.Findings{Offsets: make([]float64, 16), FlipRates: slices.Repeat([]float64{0.12}, 16)}))
	for output, report := range Must(d.Report()) {
		require.Equal(t, detect.Healthy, report.Verdict, output)
	}
}

package detect_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

type turboBatchDetector interface {
	batchDetector
	Extrinsic(llr, z, priors []float64) error
	ExtrinsicBatch(llr, z, priors []float64) error
}

// laneTrial is a detector on one link, with some vectors' outputs and priors.
type laneTrial struct {
	detector      turboBatchDetector
	bits, outputs int // of a vector
	z, priors     []float64
}

// eachLaneTrial visits EP and a search on links of many kinds, on both sides of the SNR at which lanes
// change from float32 to float64.
func eachLaneTrial(t *testing.T, vectors int, visit func(t *testing.T, trial laneTrial, rng *rand.Rand)) {
	t.Helper()
	faults := comparator.Impairment{InputVar: 0.01, FlipRate: 0.01}
	for seed, snr := range []float64{-10, 10, 15, 19, 30} {
		rng := Rand(uint64(seed))
		random := Must(comparator.Random(rng, 16, 32))
		nets := []*comparator.Network{Must(comparator.New(16, nil)), random, Must(random.Assuming(faults))}
		for i, c := range constellations {
			link, net := rayleigh(rng, 16, 4, snr), nets[(seed+i)%len(nets)]
			if i%2 == 1 {
				link.Uncertainty = Must(channel.UserPowers(16, []float64{0.01, 0.01, 0, 0}))
			}
			sent, y := send(rng, link, c, vectors)
			trial := laneTrial{bits: len(sent) / vectors, outputs: net.Outputs(), z: impair(rng, net, y)}
			for _, bit := range sent {
				trial.priors = append(trial.priors, float64(1-2*int(bit))+math.Sqrt2*rng.NormFloat64())
			}
			for _, name := range []string{"ep", "search"} {
				trial.detector = newDetector(name, net, link, c).(turboBatchDetector)
				t.Run(fmt.Sprint(name, ", ", c, ", ", snr, " dB"), func(t *testing.T) { visit(t, trial, rng) })
			}
		}
	}
}

// pick returns the values of some vectors, each of which has so many.
func pick(values []float64, each int, vectors []int) []float64 {
	var picked []float64
	for _, v := range vectors {
		picked = append(picked, values[v*each:][:each]...)
	}
	return picked
}

// batch returns the plain LLRs of some of the vectors, and then the extrinsic ones.
func (c laneTrial) batch(vectors []int) (plain, extrinsic []float64) {
	z := pick(c.z, c.outputs, vectors)
	plain, extrinsic = llrs(c.detector, c.bits*len(vectors), z), make([]float64, c.bits*len(vectors))
	Check(c.detector.ExtrinsicBatch(extrinsic, z, pick(c.priors, c.bits, vectors)))
	return plain, extrinsic
}

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// spoilScratch fills the memory that detectors borrow with NaN, so that a result which reads any that it
// has not written shows it.
func spoilScratch() {
	for range 3 { // as many as a detector holds at once
		s := dense.Borrow()
		defer s.Release()
		for range 32 {
			lanes.Compact.Set(s.DirtyVector(1024), math.NaN())
		}
	}
}

func TestAVectorDoesNotDependOnItsNeighboursInABatch(t *testing.T) {
	const vectors = 21
	eachLaneTrial(t, vectors, func(t *testing.T, trial laneTrial, rng *rand.Rand) {
		plain, extrinsic := trial.batch(upTo(vectors))
		for _, size := range []int{1, 5, 17} {
			some := rng.Perm(vectors)[:size]
			spoilScratch()
			gotPlain, gotExtrinsic := trial.batch(some)
			require.Equal(t, pick(plain, trial.bits, some), gotPlain)
			require.Equal(t, pick(extrinsic, trial.bits, some), gotExtrinsic)
		}
	})
}

// The bounds are those that the package's documentation states.
func TestOneVectorAloneAgreesWithABatch(t *testing.T) {
	const vectors = 160
	var gaps []float64
	changed := 0
	eachLaneTrial(t, vectors, func(_ *testing.T, trial laneTrial, _ *rand.Rand) {
		plain, extrinsic := trial.batch(upTo(vectors))
		var alone [2][]float64
		for v := range vectors {
			z, llr := pick(trial.z, trial.outputs, []int{v}), make([]float64, trial.bits)
			Check(trial.detector.LLR(llr, z))
			alone[0] = append(alone[0], llr...)
			Check(trial.detector.Extrinsic(llr, z, pick(trial.priors, trial.bits, []int{v})))
			alone[1] = append(alone[1], llr...)
		}
		together := slices.Concat(plain, extrinsic)
		for i, want := range slices.Concat(alone[:]...) {
			gaps = append(gaps, math.Abs(together[i]-want)/max(1, math.Abs(want)))
			if together[i]*want < 0 {
				changed++
			}
		}
	})
	slices.Sort(gaps)
	require.Less(t, gaps[len(gaps)/2], 1e-5)
	require.Less(t, gaps[len(gaps)*999/1000], 1e-3)
	require.Less(t, float64(changed), 1e-4*float64(len(gaps)))
}

// A user 100 dB under the others is lost in the rounding of float32's precisions, but not of its slopes.
func TestAFaintUserKeepsItsLLRsInABatch(t *testing.T) {
	rng, c := Rand(2), channel.QPSK()
	link, net := rayleigh(rng, 8, 2, 10), Must(comparator.Random(rng, 8, 16))
	h := link.H.Complex()
	for antenna := range 8 {
		h.Set(antenna, 1, 1e-5*h.At(antenna, 1))
	}
	link.H = Must(channel.New(h))
	_, y := send(rng, link, c, 1)
	d := newDetector("ep", net, link, c)
	z := quantize(net, y)
	alone := make([]float64, 4)
	Check(d.LLR(alone, z))
	require.InDeltaSlice(t, alone[2:], llrs(d, 4, z)[2:], 0.01*floats.Norm(alone[2:], 2))
}

func TestARareFlipIsNotLostInABatch(t *testing.T) {
	rng, c := Rand(3), channel.QAM16()
	link, perfect := rayleigh(rng, 16, 4, 18), Must(comparator.Random(rng, 16, 32))
	sent, y := send(rng, link, c, 16)
	z := quantize(perfect, y)
	bits := len(sent) / 16
	outputs := perfect.Outputs()
	for v := range 16 {
		z[v*outputs+rng.IntN(outputs)] *= -1
	}
	d := newDetector("ep", Must(perfect.Assuming(comparator.Impairment{FlipRate: 1e-15})), link, c)
	together, alone := llrs(d, len(sent), z), make([]float64, bits)
	for v := range 16 {
		Check(d.LLR(alone, z[v*outputs:][:outputs]))
		require.InDeltaSlice(t, alone, together[v*bits:][:bits], 1e-3*floats.Norm(alone, math.Inf(1)))
	}
}

// Far under the noise, LLRs are in proportion to the signal's amplitude. Far above it, they no longer change.
func TestLanesAreRightAtExtremeSNRs(t *testing.T) {
	rng, c := Rand(1), channel.QAM16()
	link, net := rayleigh(rng, 16, 4, 120), Must(comparator.Random(rng, 16, 32))
	sent, y := send(rng, link, c, 200)
	z := quantize(net, y)
	at := func(name string, snr float64) batchDetector {
		return newDetector(name, net, Must(channel.NewLink(link.H, snr)), c)
	}
	for _, name := range []string{"ep", "search"} {
		moderate := countErrors(at(name, 40), sent, z)
		require.InDelta(t, moderate, countErrors(at(name, 120), sent, z), 3*math.Sqrt(moderate), name)

		weak, weakest := llrs(at(name, -80), len(sent), z), llrs(at(name, -120), len(sent), z)
		for i := 0; i < len(sent); i += c.Bits() { // the sign of each symbol's real part
			require.InDelta(t, weak[i], 100*weakest[i], 0.02*floats.Norm(weak, math.Inf(1)), name)
		}
	}
}

package detect_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// literalExtrinsic sums over all vectors of bits, leaving out each bit's own prior.
func literalExtrinsic(link channel.Link, c *channel.Constellation, z, priors []float64) (llr []float64) {
	antennas, users := link.H.Dims()
	sums := make([][2]float64, len(priors))
	bits := make([]byte, len(priors))
	x := make([]complex128, users)
	for number := range 1 << len(bits) {
		for i := range bits {
			bits[i] = byte(number >> i & 1)
		}
		Check(c.Modulate(x, bits, link.SignalVar))
		likelihood, h := 1.0, link.H.Complex()
		for a := range antennas {
			var y complex128
			for u, symbol := range x {
				y += h.At(a, u) * symbol
			}
			likelihood *= math.Erfc(-z[a]*real(y)/math.Sqrt(link.NoiseVar)) * math.Erfc(-z[antennas+a]*imag(y)/math.Sqrt(link.NoiseVar))
		}
		for i, own := range bits {
			weight := likelihood
			for j, bit := range bits {
				if j != i {
					weight /= 1 + math.Exp((2*float64(bit)-1)*priors[j])
				}
			}
			sums[i][own] += weight
		}
	}
	for _, sum := range sums {
		llr = append(llr, math.Log(sum[0]/sum[1]))
	}
	return llr
}

func TestExtrinsicLLRsAreExactWithoutComparators(t *testing.T) {
	rng, net := Rand(1), Must(comparator.New(4, nil))
	for _, c := range constellations {
		for range 5 {
			link := rayleigh(rng, 4, min(3, 8/c.Bits()), 3)
			bits, y := send(rng, link, c, 1)
			z, priors := quantize(net, y), make([]float64, len(bits))
			for i := range priors {
				priors[i] = 3 * rng.NormFloat64()
			}
			priors[0] = math.Inf(1 - 2*int(bits[0]))
			for _, d := range []detect.TurboDetector{Must(detect.NewMAP(net, link, c)), Must(detect.NewList(net, link, c))} {
				got := slices.Clone(priors)
				require.NoError(t, d.Extrinsic(got, z, got))
				require.InDeltaSlice(t, literalExtrinsic(link, c, z, priors), got, 1e-7, c)
			}
		}
	}
}

// cost returns the mean of -log₂ P(bit sent), by LLRs.
func cost(llr []float64, bits []byte) (mean Mean) {
	for i, v := range llr {
		mean.Add(math.Log2(1 + math.Exp(min(50, (2*float64(bits[i])-1)*v))))
	}
	return mean
}

func TestPriorsHelpAndAreNotEchoed(t *testing.T) {
	rng, c := Rand(2), channel.QAM16()
	link, net := rayleigh(rng, 8, 3, 8), Must(comparator.Random(rng, 8, 16))
	bits, y := send(rng, link, c, 300)
	z := quantize(net, y)
	priors := make([]float64, len(bits))
	pilots := Must(estimate.DFT(6, 3, 1))
	for i, bit := range bits {
		priors[i] = 4.5*(1-2*float64(bit)) + 3*rng.NormFloat64() // consistent: the variance is twice the mean
	}
	training := make([]complex128, 6*8)
	Check(link.TransmitBatch(training, pilots.RawCMatrix().Data, rng))
	block := append(quantize(net, training), z...)
	joint := Must(detect.NewJoint(net, pilots, Must(channel.IID(8, 3)), 1, link.NoiseVar, c))
	for name, extrinsic := range map[string]func(llr, z, priors []float64) error{
		"ep": Must(detect.NewEP(net, link, c)).ExtrinsicBatch, "list": Must(detect.NewList(net, link, c)).ExtrinsicBatch,
		"search": Must(detect.NewList(net, link, c, detect.WithSearch(32))).ExtrinsicBatch,
		"joint": func(llr, _, priors []float64) error {
			return joint.ExtrinsicBlock(llr, block, priors)
		},
	} {
		plain := make([]float64, len(bits))
		helped := make([]float64, len(bits))
		lone := make([]float64, len(bits))
		require.NoError(t, extrinsic(plain, z, lone))
		require.NoError(t, extrinsic(helped, z, priors))
		before, after := cost(plain, bits), cost(helped, bits)
		require.Less(t, after.Value(), before.Value()-4*before.StdErr(), name)

		// One bit of each vector gets a prior, and then the opposite one. An echo would make the slope 1.
		for i := 0; i < len(lone); i += 12 {
			lone[i] = 2 * float64(1-2*(i/12%2))
		}
		require.NoError(t, extrinsic(helped, z, lone))
		floats.Scale(-1, lone)
		require.NoError(t, extrinsic(plain, z, lone))
		for i := range plain { // A decoder does not heed how large a sure LLR is.
			plain[i] = max(-10, min(plain[i], 10)) - max(-10, min(helped[i], 10))
		}
		slope := floats.Dot(plain, lone) / (2 * floats.Dot(lone, lone))
		require.Less(t, math.Abs(slope), 0.15, name)

		Refused(t, channel.ErrShape, "priors has length", extrinsic(helped, z, lone[1:]))
		lone[3] = math.NaN()
		Refused(t, channel.ErrValue, "priors[3] is NaN", extrinsic(helped, z, lone))
	}
}

// With certain priors, all the other slots of a block are pilots to its last one. EP on so
// many pilots then gives the channel that the joint receiver should have learnt.
func TestPriorsTeachAJointReceiverItsChannel(t *testing.T) {
	const slots = 3
	s := setting{antennas: 8, users: 3, comparators: 8, c: channel.QAM16(), snr: -3, vectors: 60}
	prior, rng := Must(channel.IID(8, 3)), Rand(1)
	var got, want []float64
	for range 20 {
		b := s.burst(rng, prior, slots)
		priors := make([]float64, len(b.bits))
		for i, bit := range b.bits {
			priors[i] = math.Inf(-int(bit))
		}
		llr := make([]float64, len(b.bits))
		Check(Must(detect.NewJoint(b.net, b.pilots, prior, 1, b.truth.NoiseVar, s.c)).ExtrinsicBlock(llr, b.z, priors))
		lastBits, lastOutputs := len(b.bits)-s.users*s.c.Bits(), len(b.z)-b.net.Outputs()
		got = append(got, llr[lastBits:]...)

		x := make([]complex128, (s.vectors-1)*s.users)
		Check(s.c.Modulate(x, b.bits[:lastBits], 1))
		pilots := mat.NewCDense(slots+s.vectors-1, s.users, slices.Concat(b.pilots.RawCMatrix().Data, x))
		known := Must(Must(estimate.NewEP(b.net, pilots, prior, b.truth.NoiseVar)).Estimate(b.z[:lastOutputs], 1))
		Check(Must(detect.NewList(b.net, known, s.c)).Extrinsic(llr[lastBits:], b.z[lastOutputs:], priors[lastBits:]))
		want = append(want, llr[lastBits:]...)
	}
	// The two differ in the correlation between antennas, which the joint receiver leaves out.
	require.Less(t, floats.Distance(got, want, 2), 0.05*floats.Norm(want, 2))
}

package detect_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// burst is a block of pilots and data, as a board received it.
type burst struct {
	truth  channel.Link
	net    *comparator.Network
	pilots *mat.CDense
	bits   []byte
	z      []float64
	data   []float64 // the part of z after the pilots
}

func (s setting) burst(rng *rand.Rand, prior *channel.Covariance, slots int) burst {
	b := burst{truth: Must(channel.NewLink(Must(prior.Draw(rng, s.antennas, s.users)), s.snr)), pilots: Must(estimate.DFT(slots, s.users, 1))}
	board := Must(comparator.NewBoard(rng, Must(comparator.Random(rng, s.antennas, s.comparators)), s.defects, Must(b.truth.RMS())))
	y := make([]complex128, slots*s.antennas)
	Check(b.truth.TransmitBatch(y, b.pilots.RawCMatrix().Data, rng))
	bits, data := send(rng, b.truth, s.c, s.vectors)
	b.net, b.bits = board.Network(), bits
	b.z = make([]float64, (slots+s.vectors)*b.net.Outputs())
	Check(board.QuantizeBatch(b.z, append(y, data...), rng))
	b.data = b.z[slots*b.net.Outputs():]
	return b
}

// compareJoint runs Joint, EP on the pilots' EP estimate, and the paper's receiver.
func (s setting) compareJoint(prior *channel.Covariance, slots int) (joint, ep, paper *tally) {
	joint = new(tally)
	ep = new(tally)
	paper = new(tally)
	for rng, i := Rand(1), 0; i < s.channels; i++ {
		b := s.burst(rng, prior, slots)
		llr, pilots, noiseVar := make([]float64, len(b.bits)), b.z[:len(b.z)-len(b.data)], b.truth.NoiseVar
		Check(Must(detect.NewJoint(b.net, b.pilots, prior, 1, noiseVar, s.c)).LLRBlock(llr, b.z))
		joint.add(llr, b.bits)
		known := Must(Must(estimate.NewEP(b.net, b.pilots, prior, noiseVar)).Estimate(pilots, 1))
		ep.add(llrs(newDetector("ep", b.net, known, s.c), len(llr), b.data), b.bits)
		known = Must(Must(estimate.NewLMMSE(b.net, b.pilots, prior, noiseVar)).Estimate(pilots, 1))
		paper.add(llrs(newDetector("lmmse", b.net, known, s.c), len(llr), b.data), b.bits)
	}
	return joint, ep, paper
}

func TestJointMakesAHundredTimesFewerErrorsThanThePapersReceiver(t *testing.T) {
	s, prior := setting{antennas: 16, users: 4, comparators: 32, c: channel.QPSK(), snr: 10, channels: budget(t, 150), vectors: 100}, Must(channel.IID(16, 4))
	joint, _, paper := s.compareJoint(prior, 4)
	require.Greater(t, joint.lead(100, paper), 2.0)

	s.snr, s.channels = 0, 60
	joint, _, _ = s.compareJoint(prior, 4)
	require.Less(t, joint.total()/float64(s.channels*800), 1.2e-2)
	require.InDelta(t, 0, math.Log(joint.predicted/joint.total()), math.Log(1.5))
}

func TestJointIsNowhereWorseThanEPOnPilots(t *testing.T) {
	Slow(t)
	total := budget(t, 240) // vectors, over all channels
	for i, snr := range []float64{-10, 5, 20, 40} {
		for j, vectors := range []int{1, 4, 30} {
			for variant := range 4 {
				s := setting{antennas: 6, users: 2, comparators: []int{0, 12, 66}[(i+j+variant)%3], c: constellations[(i+variant)%3], snr: snr, channels: total / vectors, vectors: vectors}
				prior, slots := Must(channel.IID(6, 2)), 2
				switch variant {
				case 1:
					prior = Must(channel.Kronecker{Antenna: 0.8, User: 0.3}.Covariance(6, 2))
				case 2:
					prior, slots = Must(channel.UserPowers(6, []float64{1.8, 0.2})), 3
				case 3:
					s.defects = comparator.Defects{Offset: 0.1, Stuck: 1}
				}
				joint, ep, _ := s.compareJoint(prior, slots)
				require.Greater(t, joint.lead(1, ep), -4.0, "%+v, variant %d", s, variant)
			}
		}
	}
}

// A belief that is learnt from very sharp outputs grows too sure of itself.
func TestJointKeepsItsGainAtHighSNR(t *testing.T) {
	s := setting{antennas: 16, users: 2, comparators: 32, c: channel.QAM64(), snr: 80, channels: 40, vectors: 64}
	joint, ep, _ := s.compareJoint(Must(channel.IID(16, 2)), 2)
	require.Greater(t, joint.lead(1, ep), 4.0)
}

// The correlation of so many antennas makes each slot's last model too large for lanes.
func TestJointDetectsBehindManyCorrelatedAntennas(t *testing.T) {
	s := setting{antennas: 72, users: 1, comparators: 20, c: channel.QPSK(), snr: 5, channels: 2, vectors: 3}
	joint, ep, _ := s.compareJoint(Must(channel.Kronecker{Antenna: 0.9}.Covariance(72, 1)), 2)
	require.LessOrEqual(t, joint.total(), ep.total()+2*math.Sqrt(ep.total()))
	require.Less(t, joint.predicted, 1.0)
}

// With one vector there is no other slot, so its own message must leave no trace.
func TestASlotDoesNotConfirmItself(t *testing.T) {
	prior := Must(channel.Kronecker{Antenna: 0.9}.Covariance(6, 2))
	for _, c := range constellations {
		b := setting{antennas: 6, users: 2, comparators: 12, c: c, snr: 5, vectors: 1}.burst(Rand(2), prior, 2)
		known := Must(Must(estimate.NewEP(b.net, b.pilots, prior, b.truth.NoiseVar)).Estimate(b.z[:48], 1))
		llr := make([]float64, len(b.bits))
		require.NoError(t, Must(detect.NewJoint(b.net, b.pilots, prior, 1, b.truth.NoiseVar, c)).LLRBlock(llr, b.z))
		require.InDeltaSlice(t, llrs(newDetector("search", b.net, known, c), len(llr), b.data), llr, 1e-6+100*lanes.Compact.Epsilon(), c)
	}
}

// Where few symbols are in doubt, the data are as good as pilots.
func TestTheRefinedLinkIsNearlyThatOfKnownSymbols(t *testing.T) {
	s, prior := setting{antennas: 16, users: 2, comparators: 8, c: channel.QPSK(), snr: 0, vectors: 20}, Must(channel.IID(16, 2))
	var misses, stated [3]float64 // of the pilots alone, of Joint, and with the symbols known
	for rng, i := Rand(3), 0; i < 20; i++ {
		b := s.burst(rng, prior, 4)
		j, x := Must(detect.NewJoint(b.net, b.pilots, prior, 1, b.truth.NoiseVar, s.c)), make([]complex128, 40)
		require.NoError(t, s.c.Modulate(x, b.bits, 1))
		all := mat.NewCDense(24, 2, slices.Concat(b.pilots.RawCMatrix().Data, x))
		links := [...]channel.Link{
			Must(j.Refine(nil, b.z[:len(b.z)-len(b.data)])),
			Must(j.Refine(make([]float64, len(b.bits)), b.z)),
			Must(Must(estimate.NewEP(b.net, all, prior, b.truth.NoiseVar)).Estimate(b.z, 1)),
		}
		for k, link := range links {
			misses[k] += math.Pow(cmplxs.Distance(link.H.Complex().RawCMatrix().Data, b.truth.H.Complex().RawCMatrix().Data, 2), 2)
			stated[k] += mat.Trace(link.Uncertainty.Matrix())
		}
		r := links[1].Uncertainty.Matrix()
		require.InEpsilon(t, floats.Sum(literal.Diagonal(r)), mat.Trace(r), 1e-12)
		for _, link := range links { // each has a structure of its own
			weighted := Must(link.Uncertainty.Weighted([]float64{4, 1})).Matrix()
			require.InDelta(t, 2*link.Uncertainty.Matrix().At(0, 48), weighted.At(0, 48), 1e-15)
			require.InDelta(t, 4*link.Uncertainty.Matrix().At(33, 33), weighted.At(33, 33), 1e-15)
		}
		Close(t, literal.Gamma(r, 16, 2, s.c.Points()), Must(links[1].Gamma(s.c)), 1e-12)
	}
	for _, mse := range [][3]float64{misses, stated} { // nine tenths of the gain that there is to make
		require.InEpsilon(t, mse[0]-mse[2], mse[0]-mse[1], 0.1)
	}
}

func TestJointIsAlikeAtAnyScaleAndFromAnyGoroutine(t *testing.T) {
	prior := Must(channel.IID(4, 2))
	b := setting{antennas: 4, users: 2, comparators: 6, c: channel.QAM16(), snr: 10, vectors: 9}.burst(Rand(4), prior, 2)
	j := Must(detect.NewJoint(b.net, b.pilots, prior, 1, 0.1, channel.QAM16()))
	scaled := func(power float64) *detect.Joint {
		prior := Must(channel.UserPowers(4, []float64{power, power}))
		return Must(detect.NewJoint(b.net, Must(estimate.DFT(2, 2, 4)), prior, 4, 0.4*power, channel.QAM16()))
	}
	var (
		got   [5][72]float64
		users sync.WaitGroup
	)
	for i, receiver := range []*detect.Joint{j, j, scaled(1e-60), scaled(1e-12), scaled(1e60)} {
		users.Go(func() { Check(receiver.LLRBlock(got[i][:], b.z)) })
	}
	users.Wait()
	require.Equal(t, got[0], got[1])
	for _, other := range got[2:] {
		require.InDeltaSlice(t, got[0][:], other[:], 1e-6)
	}
	require.NoError(t, j.DetectBlock(b.bits, b.z))
	for i, llr := range got[0] {
		require.Equal(t, llr < 0, b.bits[i] == 1)
	}
}

func TestJointGivesFiniteResultsOnAnyOutputs(t *testing.T) {
	rng, full := Rand(5), Must(comparator.Full(3))
	for _, prior := range []*channel.Covariance{Must(channel.IID(3, 4)), Must(channel.UserPowers(3, []float64{0, 0, 0, 0})), Must(channel.Kronecker{Antenna: 1, User: 1}.Covariance(3, 4))} {
		for _, noiseVar := range []float64{1e30, 0.1, 1e-8, 1e-30} {
			for _, net := range []*comparator.Network{full, Must(full.Assuming(comparator.Impairment{FlipRate: 1e-9}))} {
				for _, share := range []float64{0, 0.5} { // of outputs that are -1
					z, llr := make([]float64, 22*21), make([]float64, 20*16)
					for i := range z {
						z[i] = math.Copysign(1, rng.Float64()-share)
					}
					link := Must(Must(detect.NewJoint(net, Must(estimate.DFT(2, 4, 1)), prior, 1, noiseVar, channel.QAM16())).Refine(llr, z))
					requireFinite(t, append(llr, mat.Trace(link.Uncertainty.Matrix())))
				}
			}
		}
	}
}

func TestBadBlocks(t *testing.T) {
	net := Must(comparator.Full(2))
	pilots := Must(estimate.DFT(2, 2, 1))
	prior := Must(channel.IID(2, 2))
	c := channel.QPSK()
	j := Must(detect.NewJoint(net, pilots, prior, 1, 0.1, c))
	z := slices.Repeat([]float64{1}, 10*(3+65536))
	bits := []byte{7, 7, 7, 7}
	Refused(t, channel.ErrShape, "shorter than the 20 outputs of its 2 pilot slots", j.DetectBlock(nil, z[:10]))
	Refused(t, channel.ErrShape, "z after its pilots has length 9, want a multiple of 10", j.DetectBlock(bits, z[:29]))
	Refused(t, channel.ErrShape, "bits has length 4, want 8", j.DetectBlock(bits, z[:40]))
	Refused(t, channel.ErrTooLarge, "65537, and the limit is 65536", j.DetectBlock(make([]byte, 4*65537), z))
	z[25] = 0
	Refused(t, channel.ErrValue, "z[25] is 0", j.DetectBlock(bits, z[:30]))
	require.Equal(t, []byte{7, 7, 7, 7}, bits)
	require.NoError(t, j.DetectBlock(nil, z[:20]))
	Refused(t, channel.ErrValue, "signalVar", Err(detect.NewJoint(net, pilots, prior, 0, 0.1, c)))
	Refused(t, channel.ErrValue, "NoiseVar", Err(detect.NewJoint(net, pilots, prior, 1, 0, c)))
	Refused(t, channel.ErrShape, "has 3 antennas", Err(detect.NewJoint(Must(comparator.Full(3)), pilots, prior, 1, 0.1, c, detect.WithPilotNetwork(net))))
}

func TestJointAllocatesNothingForEachVector(t *testing.T) {
	rng, c := Rand(1), channel.QPSK()
	link, net := rayleigh(rng, 4, 2, 10), Must(comparator.Random(rng, 4, 8))
	j := Must(detect.NewJoint(net, Must(estimate.DFT(2, 2, 1)), Must(channel.IID(4, 2)), 1, link.NoiseVar, c))
	bits, y := send(rng, link, c, 102)
	z := quantize(net, y)
	allocations := func(vectors int) float64 {
		return testing.AllocsPerRun(10, func() { Check(j.DetectBlock(bits[:4*vectors], z[:(2+vectors)*net.Outputs()])) })
	}
	if !Racing() {
		allocations(100)                                      // until every pooled scratch has grown
		require.Less(t, allocations(100), allocations(10)+45) // half of one for each, as a collection may empty the pools
	}
}

func TestAJointReceiverHeedsItsContext(t *testing.T) {
	s := setting{antennas: 4, users: 2, comparators: 4, c: channel.QPSK(), snr: 10, vectors: 4}
	prior := Must(channel.IID(4, 2))
	b := s.burst(Rand(1), prior, 2)
	ctx, cancel := context.WithCancel(t.Context())
	joint := Must(detect.NewJoint(b.net, b.pilots, prior, 1, b.truth.NoiseVar, s.c, detect.WithContext(ctx)))
	cancel()
	llr := make([]float64, len(b.bits))
	require.ErrorIs(t, joint.LLRBlock(llr, b.z), context.Canceled)
	require.ErrorIs(t, Err(joint.Refine(llr, b.z)), context.Canceled)
}

package detect_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// trouble is what a link and its board do that a still and perfect one does not.
type trouble struct {
	drift       channel.Drift
	offsetStd   float64
	inverted    int
	noisy       int // outputs that flip at noisyRate
	interferers int
}

const noisyRate = 0.25

func (t trouble) options() []detect.JointOption {
	options := []detect.JointOption{detect.WithDrift(t.drift), detect.WithInterferers(t.interferers)}
	if t.offsetStd > 0 || t.inverted+t.noisy > 0 {
		options = append(options, detect.WithUnknownBoard(t.offsetStd*t.offsetStd))
	}
	return options
}

var everyTrouble = trouble{drift: channel.Drift{Carrier: 0.01, PhaseNoise: 0.02, Ageing: 1e-4}, offsetStd: 0.3, inverted: 1, interferers: 1}

// troubledBurst is a block that has been through some trouble, with the truth about it.
type troubledBurst struct {
	burst
	c                            *channel.Constellation
	last                         *mat.CDense // the channel of the users and the interferers, in the last slot
	carriers, offsets, flipRates []float64
}

// troubled simulates a block by the literal model. The users' powers are from 0.5 to 1.5.
func (s setting) troubled(rng *rand.Rand, t trouble, slots int) troubledBurst {
	b := troubledBurst{c: s.c}
	b.net, b.pilots = Must(comparator.Random(rng, s.antennas, s.comparators)), Must(estimate.ZadoffChu(slots, s.users, 1))
	senders, outputs := s.users+t.interferers, b.net.Outputs()
	b.truth.NoiseVar = Must(channel.NoiseVar(s.snr))
	b.last = mat.NewCDense(s.antennas, senders, Symbols(rng, s.antennas*senders, 1))
	amplitudes := make([]complex128, senders)
	for sender := range amplitudes {
		amplitudes[sender] = complex(math.Sqrt(0.5+rng.Float64()), 0)
		b.carriers = append(b.carriers, t.drift.Carrier*(2*rng.Float64()-1))
	}
	for i := range s.antennas * senders {
		b.last.RawCMatrix().Data[i] *= amplitudes[i%senders]
	}
	b.flipRates = make([]float64, outputs)
	for i, output := range rng.Perm(outputs) {
		b.offsets = append(b.offsets, t.offsetStd*rng.NormFloat64())
		if i < t.inverted {
			b.flipRates[output] = 1
		} else if i < t.inverted+t.noisy {
			b.flipRates[output] = noisyRate
		}
	}

	b.bits = make([]byte, s.vectors*s.users*s.c.Bits())
	for i := range b.bits {
		b.bits[i] = byte(rng.IntN(2))
	}
	data := make([]complex128, s.vectors*s.users)
	Check(s.c.Modulate(data, b.bits, 1))
	for x := range slices.Chunk(slices.Concat(b.pilots.RawCMatrix().Data, data), s.users) {
		b.step(rng, t.drift)
		b.receive(rng, slices.Concat(x, Symbols(rng, t.interferers, 1)))
	}
	return b
}

func (b *troubledBurst) step(rng *rand.Rand, drift channel.Drift) {
	antennas, _ := b.last.Dims()
	kept := 1 - drift.Ageing
	for sender, carrier := range b.carriers {
		turn := cmplx.Rect(kept, carrier+drift.PhaseNoise*rng.NormFloat64())
		for antenna, fresh := range Symbols(rng, antennas, 1-kept*kept) {
			b.last.Set(antenna, sender, turn*b.last.At(antenna, sender)+fresh)
		}
	}
}

func (b *troubledBurst) receive(rng *rand.Rand, x []complex128) {
	antennas, senders := b.last.Dims()
	y := Symbols(rng, antennas, b.truth.NoiseVar)
	for i, h := range b.last.RawCMatrix().Data {
		y[i/senders] += h * x[i%senders]
	}
	var inputs mat.VecDense
	inputs.MulVec(literal.B(antennas, b.net.Pairs()), mat.NewVecDense(2*antennas, samples(y, antennas)))
	for output, offset := range b.offsets {
		b.z = append(b.z, literal.Sign(rng, inputs.AtVec(output)+offset, 0, b.flipRates[output]))
	}
}

func (b *troubledBurst) receiver(options ...detect.JointOption) *detect.Joint {
	_, users := b.pilots.Dims()
	return Must(detect.NewJoint(b.net, b.pilots, Must(channel.IID(b.net.Antennas(), users)), 1, b.truth.NoiseVar, b.c, options...))
}

func (b *troubledBurst) learn(options ...detect.JointOption) ([]float64, learnt) {
	llr := make([]float64, len(b.bits))
	link, findings, err := b.receiver(options...).Learn(llr, b.z, nil)
	Check(err)
	return llr, learnt{Findings: findings, Link: link}
}

type learnt struct {
	detect.Findings
	Link channel.Link
}

func column(h *mat.CDense, j int) (c []complex128) {
	rows, _ := h.Dims()
	for i := range rows {
		c = append(c, h.At(i, j))
	}
	return c
}

// correlation returns the inner product of two vectors, over their lengths.
func correlation(a, b []complex128) complex128 {
	return cmplxs.Dot(a, b) / complex(cmplxs.Norm(a, 2)*cmplxs.Norm(b, 2), 0)
}

func removeAlong(x, direction []complex128) {
	cmplxs.AddScaled(x, -cmplxs.Dot(direction, x)/cmplxs.Dot(direction, direction), direction)
}

// awareAndUnaware runs a receiver with the options for a trouble, and one with none, on the same blocks. Those have
// been through the actual trouble.
func (s setting) awareAndUnaware(rng *rand.Rand, actual, allowedFor trouble, slots int) (aware, unaware *tally) {
	aware, unaware = new(tally), new(tally)
	for range s.channels {
		b := s.troubled(rng, actual, slots)
		llr, _ := b.learn(allowedFor.options()...)
		aware.add(llr, b.bits)
		llr, _ = b.learn()
		unaware.add(llr, b.bits)
	}
	return aware, unaware
}

func TestEachOptionRemovesMostErrorsOfItsTrouble(t *testing.T) {
	Slow(t)
	blocks := budget(t, 30)
	for name, c := range map[string]trouble{
		"carrier":     {drift: channel.Drift{Carrier: 0.03}},
		"phase noise": {drift: channel.Drift{PhaseNoise: 0.07}},
		"ageing":      {drift: channel.Drift{Ageing: 0.01}},
		"offsets":     {offsetStd: 1},
		"inverted":    {inverted: 6},
		"interferer":  {interferers: 1},
		"all":         everyTrouble,
	} {
		s := setting{antennas: 16, users: 4, comparators: 32, c: channel.QPSK(), snr: 10, channels: blocks, vectors: 100}
		aware, unaware := s.awareAndUnaware(Rand(1), c, c, 6)
		require.Greater(t, aware.lead(3, unaware), 1.0, "%s: %v errors against %v", name, aware.total(), unaware.total())
	}
}

func TestTheOptionsAreNoWorseOnATroubledLinkWithAnyNetworkOrConstellation(t *testing.T) {
	blocks := budget(t, 12)
	for i, snr := range []float64{-10, 5, 20, 40} {
		for j, vectors := range []int{1, 40} {
			for k, comparators := range []int{0, 12, 66} {
				s := setting{antennas: 6, users: 2, comparators: comparators, c: constellations[(i+j+k)%3], snr: snr, channels: blocks, vectors: vectors}
				aware, unaware := s.awareAndUnaware(Rand(2), everyTrouble, everyTrouble, 4)
				require.Greater(t, aware.lead(1, unaware), -3.0, "%+v", s)
			}
		}
	}
}

func TestWhatIsLearntIsNearTheTruth(t *testing.T) {
	for seed := range uint64(budget(t, 12)) {
		rng := Rand(seed)
		s := setting{antennas: 12 + rng.IntN(8), users: 2 + rng.IntN(2), comparators: 20 + rng.IntN(20), c: constellations[seed%2], snr: 5 + 10*rng.Float64(), vectors: 200}
		c := trouble{drift: channel.Drift{Carrier: 0.02}, offsetStd: 0.3, inverted: 2, noisy: 1, interferers: int(seed / 2 % 2)}
		b := s.troubled(rng, c, 8)
		_, found := b.learn(c.options()...)
		require.False(t, found.Suspect, seed)

		// A phase is good to about 0.2 rad in a slot, so a line through S of them has a slope that is good
		// to 0.2·√(12/S³).
		require.InDeltaSlice(t, b.carriers[:s.users], found.Carriers, 4*0.2*math.Sqrt(12/math.Pow(208, 3)), seed)
		var ratios []float64
		for user, power := range found.Powers {
			truth, learnt := column(b.last, user), column(found.Link.H.Complex(), user)
			ratios = append(ratios, power*float64(s.antennas)/math.Pow(cmplxs.Norm(truth, 2), 2))
			if c.interferers > 0 { // whose symbols can explain any error along its own channel
				removeAlong(truth, column(b.last, s.users))
				removeAlong(learnt, column(b.last, s.users))
			}
			require.Greater(t, real(correlation(truth, learnt)), 0.97, seed)
		}
		require.Less(t, floats.Max(ratios)/floats.Min(ratios), 1.25, seed)
		require.InDelta(t, 0, 10*math.Log10(ratios[0]), 2, seed)
		if c.interferers > 0 {
			truth, learnt := column(b.last, s.users), column(found.Link.Interference.Complex(), 0)
			require.Greater(t, cmplx.Abs(correlation(truth, learnt)), 0.95, seed)
			require.InDelta(t, 0, 20*math.Log10(cmplxs.Norm(learnt, 2)/cmplxs.Norm(truth, 2)), 3, seed)
		}

		for output, rate := range b.flipRates { // The rates that can be found are about 0.15 apart at noisyRate.
			require.InDelta(t, rate, found.FlipRates[output], 0.05+rate*(1-rate), seed)
		}
		_, slope := stat.LinearRegression(b.offsets, found.Offsets, nil, true)
		require.InDelta(t, 1, slope, 0.2, seed)
		require.Greater(t, stat.Correlation(b.offsets, found.Offsets, nil), 0.9, seed)
	}
}

func TestABlockIsSuspectOnlyIfNoOptionAllowsForItsDrift(t *testing.T) {
	s := setting{antennas: 16, users: 4, comparators: 32, c: channel.QPSK(), snr: 10, vectors: 100}
	c := trouble{drift: channel.Drift{Carrier: 0.02}}
	for rng, i := Rand(3), 0; i < 5; i++ {
		b := s.troubled(rng, c, 6)
		_, aware := b.learn(c.options()...)
		_, unaware := b.learn()
		require.False(t, aware.Suspect)
		require.InDelta(t, 1, aware.Misfit, 0.6)
		require.True(t, unaware.Suspect)
		require.Nil(t, unaware.Carriers)
		require.Nil(t, aware.Offsets)
	}
}

// Pilots that are as few as the users cannot tell an interferer's channel from theirs.
func TestAUserIsSeldomConfusedWithAnInterferer(t *testing.T) {
	Slow(t)
	const users, vectors, blocks = 4, 100, 250
	rng := Rand(4)
	c := channel.QPSK()
	lost := 0
	net, pilots := Must(comparator.Random(rng, 16, 32)), Must(estimate.DFT(users, users, 1))
	j := Must(detect.NewJoint(net, pilots, Must(channel.IID(16, users)), 1, 0.1, c, detect.WithInterferers(1)))
	for range budget(t, blocks) {
		link := rayleigh(rng, 16, users+1, 10)
		bits, y := send(rng, link, c, vectors)
		x, received := make([]complex128, 0, users*(users+1)), make([]complex128, users*16)
		for slot := range slices.Chunk(pilots.RawCMatrix().Data, users) {
			x = append(append(x, slot...), c.Points()[rng.IntN(4)])
		}
		Check(link.TransmitBatch(received, x, rng))
		got, errors := make([]byte, 2*users*vectors), 0
		Check(j.DetectBlock(got, quantize(net, append(received, y...))))
		for i, bit := range got {
			errors += int(bit ^ bits[i+i/(2*users)*2])
		}
		if errors > len(got)/20 {
			lost++
		}
	}
	require.Less(t, lost, blocks/10) // With one start, about one block in six is lost.
}

func TestEveryOptionTogetherCostsLittleOnACleanLink(t *testing.T) {
	s := setting{antennas: 16, users: 4, comparators: 32, c: channel.QPSK(), snr: 3, channels: budget(t, 40), vectors: 100}
	wary, plain := s.awareAndUnaware(Rand(8), trouble{}, everyTrouble, 6)
	require.Less(t, wary.total(), 2*plain.total())
}

// The hint of where an interferer lies must reach the data through the eras of so many pilots.
func TestAnInterfererIsLearntAfterLongPilotsThatAge(t *testing.T) {
	c := trouble{drift: channel.Drift{Ageing: 1e-9}, interferers: 1}
	b := setting{antennas: 16, users: 4, comparators: 32, c: channel.QPSK(), snr: 10, vectors: 40}.troubled(Rand(9), c, 200)
	_, found := b.learn(c.options()...)
	require.Greater(t, cmplx.Abs(correlation(column(b.last, 4), column(found.Link.Interference.Complex(), 0))), 0.9)
}

func TestPriorsHelpAnAdaptiveReceiver(t *testing.T) {
	s := setting{antennas: 8, users: 2, comparators: 16, c: channel.QAM16(), snr: 10, vectors: 60}
	with, without := new(tally), new(tally)
	rng := Rand(5)
	for range budget(t, 20) {
		b := s.troubled(rng, everyTrouble, 4)
		priors := make([]float64, len(b.bits))
		for i, bit := range b.bits { // A true LLR of mean m has the variance 2m.
			priors[i] = (1 - 2*float64(bit)) * (4.5 + 3*rng.NormFloat64())
		}
		llr, _ := b.learn(everyTrouble.options()...)
		without.add(llr, b.bits)
		Check(b.receiver(everyTrouble.options()...).ExtrinsicBlock(llr, b.z, priors))
		with.add(llr, b.bits)
	}
	require.Greater(t, with.lead(1, without), 4.0)
}

func TestAnAdaptiveReceiverTakesAnotherNetworkForItsPilots(t *testing.T) {
	rng, c := Rand(6), channel.QPSK()
	link, pilots := rayleigh(rng, 8, 2, 15), Must(estimate.ZadoffChu(20, 2, 1))
	received := make([]complex128, 20*8)
	Check(link.TransmitBatch(received, pilots.RawCMatrix().Data, rng))
	bits, y := send(rng, link, c, 30)
	for _, comparators := range [][2]int{{0, 16}, {120, 8}} {
		pilotNet, net := Must(comparator.Random(rng, 8, comparators[0])), Must(comparator.Random(rng, 8, comparators[1]))
		options := append(everyTrouble.options(), detect.WithPilotNetwork(pilotNet))
		got := make([]byte, len(bits))
		j := Must(detect.NewJoint(net, pilots, Must(channel.IID(8, 2)), 1, link.NoiseVar, c, options...))
		require.NoError(t, j.DetectBlock(got, append(quantize(pilotNet, received), quantize(net, y)...)))
		require.Equal(t, bits, got)
	}
}

func TestAnAdaptiveReceiverGivesFiniteResultsOnAnyOutputs(t *testing.T) {
	rng := Rand(7)
	net := Must(comparator.Full(3))
	pilots := Must(estimate.DFT(2, 4, 1))
	wild := trouble{drift: channel.Drift{Carrier: math.Pi, PhaseNoise: math.Pi, Ageing: 1}, offsetStd: 1e40, interferers: 5}
	for _, c := range []trouble{everyTrouble, wild, {drift: channel.Drift{Carrier: 1e-200, Ageing: 1e-200}, offsetStd: 1e-100}} {
		for _, prior := range []*channel.Covariance{Must(channel.IID(3, 4)), Must(channel.UserPowers(3, []float64{0, 0, 0, 0})), Must(channel.Kronecker{Antenna: 1, User: 1}.Covariance(3, 4))} {
			for _, noiseVar := range []float64{1e30, 0.1, 1e-30} {
				for i, vectors := range []int{0, 20, 20} {
					z, llr := make([]float64, (2+vectors)*21), make([]float64, vectors*16)
					for k := range z {
						z[k] = math.Copysign(1, rng.Float64()-0.5*float64(i%2))
					}
					_, f, err := Must(detect.NewJoint(net, pilots, prior, 1, noiseVar, channel.QAM16(), c.options()...)).Learn(llr, z, nil)
					require.NoError(t, err)
					requireFinite(t, slices.Concat(llr, f.Powers, f.Carriers, f.Offsets, f.FlipRates, []float64{f.Misfit}))
				}
			}
		}
	}
}

func TestBadJointOptions(t *testing.T) {
	with := func(option detect.JointOption) error {
		return Err(detect.NewJoint(Must(comparator.Full(2)), Must(estimate.DFT(2, 2, 1)), Must(channel.IID(2, 2)), 1, 0.1, channel.QPSK(), option))
	}
	Refused(t, channel.ErrValue, "Carrier is -0.1", with(detect.WithDrift(channel.Drift{Carrier: -0.1})))
	Refused(t, channel.ErrValue, "PhaseNoise is NaN", with(detect.WithDrift(channel.Drift{PhaseNoise: math.NaN()})))
	Refused(t, channel.ErrValue, "Ageing is 2", with(detect.WithDrift(channel.Drift{Ageing: 2})))
	Refused(t, channel.ErrValue, "offsetVar is -1", with(detect.WithUnknownBoard(-1)))
	Refused(t, channel.ErrValue, "offsetVar is +Inf", with(detect.WithUnknownBoard(math.Inf(1))))
	Refused(t, channel.ErrValue, "interferers is -1", with(detect.WithInterferers(-1)))
	Refused(t, channel.ErrTooLarge, "interferers is 65", with(detect.WithInterferers(65)))
}

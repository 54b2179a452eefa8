package detect_test

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// ofdmSetting is a wideband setting with one symbol of pilots. Its vectors are data symbols.
type ofdmSetting struct {
	setting
	taps, tones, used int
	carrier           float64 // as a share of the tone spacing; every other user's is negative
	inverted          []int
}

// ofdmBurst is a block of that setting, as a board received it.
type ofdmBurst struct {
	ofdmSetting
	truth  ofdm.Link
	net    *comparator.Network
	pilots ofdm.Pilots
	bits   []byte
	z      []float64
}

// step returns the phase step of user 0 from one symbol to the next.
func (s ofdmSetting) step() float64 {
	return 2 * math.Pi * s.carrier * float64(s.tones+s.taps) / float64(s.tones)
}

func (s ofdmSetting) burst(rng *rand.Rand) ofdmBurst {
	b := ofdmBurst{ofdmSetting: s, truth: wideband(rng, s.antennas, s.users, s.taps, s.tones, Must(channel.NoiseVar(s.snr)))}
	b.truth.Used = Must(ofdm.Central(s.tones, s.used))
	b.net, b.pilots = Must(comparator.Random(rng, s.antennas, s.comparators)), Must(ofdm.RandomPilots(rng, s.tones, b.truth.Used, s.users, 1))
	data := make([]complex128, s.vectors*s.used*s.users)
	for range len(data) * s.c.Bits() {
		b.bits = append(b.bits, byte(rng.IntN(2)))
	}
	Check(s.c.Modulate(data, b.bits, 1))

	symbols := 1 + s.vectors
	sent, y := make([]complex128, symbols*(s.taps+s.tones)*s.users), make([]complex128, symbols*s.tones*s.antennas)
	Check(b.truth.Modulate(sent, slices.Concat(b.pilots.X, data), s.taps))
	for i := range sent {
		time, sign := i/s.users, 1-2*(i%s.users%2)
		sent[i] *= cmplx.Rect(1, 2*math.Pi*s.carrier*float64(sign*time)/float64(s.tones))
	}
	Check(b.truth.Transmit(y, sent, s.taps, rng))
	board := Must(Must(comparator.NewBoard(rng, b.net, s.defects, Must(b.truth.RMS()))).Inverting(s.inverted...))
	b.z = make([]float64, symbols*s.tones*b.net.Outputs())
	Check(board.QuantizeBatch(b.z, y, rng))
	return b
}

func (b *ofdmBurst) receiver(options ...detect.JointOption) *detect.OFDMJoint {
	options = append(options, detect.WithDrift(channel.Drift{Carrier: b.step()}))
	prior := Must(channel.IID(b.antennas, b.users))
	return Must(detect.NewOFDMJoint(b.net, b.pilots, Must(ofdm.Uniform(b.taps)), prior, 1, b.truth.NoiseVar, b.c, options...))
}

// compareJoint runs OFDMJoint, and OFDMEP on the pilots' EP estimate.
func (s ofdmSetting) compareJoint() (joint, ep *tally) {
	joint, ep = new(tally), new(tally)
	for rng, i := Rand(1), 0; i < s.channels; i++ {
		b := s.burst(rng)
		llr, data := make([]float64, len(b.bits)), s.tones*b.net.Outputs()
		Check(b.receiver().LLRBlock(llr, b.z))
		joint.add(llr, b.bits)
		estimator := Must(estimate.NewOFDMEP(b.net, b.pilots, Must(ofdm.Uniform(s.taps)), Must(channel.IID(s.antennas, s.users)), b.truth.NoiseVar))
		known := Must(estimator.Estimate(b.z[:data], 1))
		ep.add(llrs(Must(detect.NewOFDMEP(b.net, known, s.c)), len(llr), b.z[data:]), b.bits)
	}
	return joint, ep
}

func TestOFDMJointHalvesTheErrorsOfPilotsAloneAndKnowsHowManyItMakes(t *testing.T) {
	s := ofdmSetting{setting: setting{antennas: 16, users: 4, comparators: 32, channels: budget(t, 8), vectors: 6}, tones: 64, used: 64}
	for _, c := range []struct {
		c            *channel.Constellation
		taps         int
		snr, carrier float64
	}{{channel.QPSK(), 8, 0, 0}, {channel.QPSK(), 8, 2, 0.02}, {channel.QAM16(), 4, 10, 0}} {
		s.c, s.taps, s.snr, s.carrier = c.c, c.taps, c.snr, c.carrier
		joint, ep := s.compareJoint()
		require.Greater(t, joint.lead(2, ep), 2.0, c)
		require.InDelta(t, 0, math.Log(joint.predicted/joint.total()), math.Log(2), c)
		require.Less(t, joint.overconfident, 0.1*joint.total(), c)
	}
}

func TestOFDMJointIsNowhereWorseThanEPOnPilots(t *testing.T) {
	channels := budget(t, 10)
	for i, snr := range []float64{-10, 10, 40} {
		for j, taps := range []int{1, 3} {
			for k, comparators := range []int{0, 12} {
				s := ofdmSetting{taps: taps, tones: 30, used: []int{30, 19}[(i+j+k)%2]}
				s.setting = setting{antennas: 6, users: 2, comparators: comparators, c: constellations[1+(i+k)%2], snr: snr, channels: channels, vectors: 3}
				joint, ep := s.compareJoint()
				require.Greater(t, joint.lead(1, ep), -4.0, "%+v", s)
			}
		}
	}
}

func TestOFDMJointLearnsTheLinkAndTheBoard(t *testing.T) {
	s := ofdmSetting{taps: 4, tones: 64, used: 52, carrier: 0.02, inverted: []int{3, 40}}
	s.setting = setting{antennas: 16, users: 3, comparators: 32, c: channel.QPSK(), snr: 8, vectors: 6, defects: comparator.Defects{Offset: 0.3}}
	for seed := range uint64(3) {
		b := s.burst(Rand(seed))
		llr := make([]float64, len(b.bits))
		link, found, err := b.receiver(detect.WithUnknownBoard(0.12)).Learn(llr, b.z, nil)
		require.NoError(t, err)
		require.False(t, found.Suspect)

		// A symbol's phase is good to about 0.03 rad, so the slope through seven is good to 0.03/√28.
		require.InDeltaSlice(t, []float64{s.step(), -s.step(), s.step()}, found.Carriers, 4*0.03/math.Sqrt(28))
		for output, rate := range found.FlipRates {
			require.Equal(t, slices.Contains(s.inverted, output), rate > 0.9)
		}
		for user, power := range found.Powers {
			var truth, learnt []complex128
			for delay, tap := range b.truth.Taps {
				truth = append(truth, column(tap.Complex(), user)...)
				learnt = append(learnt, column(link.Taps[delay].Complex(), user)...)
			}
			lastMiddle := (float64(s.vectors) + 0.5) * s.step() * float64(1-2*(user%2))
			require.Greater(t, real(correlation(truth, learnt)*cmplx.Rect(1, -lastMiddle)), 0.97)
			require.InDelta(t, 0, 10*math.Log10(power*16/math.Pow(cmplxs.Norm(truth, 2), 2)), 1.5)
		}

		_, found, err = b.receiver().Learn(llr, b.z, nil)
		require.NoError(t, err)
		require.Nil(t, found.Offsets)
	}
}

// A carrier offset of 6% leaks between the tones at 19 dB under the signal, which is 11 dB over the noise.
func TestOFDMJointAllowsForTheLeakageOfACarrierOffset(t *testing.T) {
	s := ofdmSetting{taps: 8, tones: 64, used: 64, carrier: 0.06}
	s.setting = setting{antennas: 16, users: 2, comparators: 32, c: channel.QPSK(), snr: 30, vectors: 3}
	rng := Rand(1)
	misfits := make([]float64, 7)
	for i := range misfits {
		b := s.burst(rng)
		_, found, err := b.receiver().Learn(make([]float64, len(b.bits)), b.z, nil)
		require.NoError(t, err)
		misfits[i] = found.Misfit
	}
	slices.Sort(misfits)
	require.InDelta(t, 1, misfits[len(misfits)/2], 0.6)
}

func TestOFDMJointTakesAnotherNetworkForItsPilots(t *testing.T) {
	const antennas, users, taps, tones = 12, 1, 4, 32
	rng, c := Rand(1), channel.QPSK()
	link := wideband(rng, antennas, users, taps, tones, 0.03)
	pilots := Must(ofdm.RandomPilots(rng, tones, nil, users, 2))
	received := transmit(rng, link, pilots.X)
	sent, y := sendOFDM(rng, link, c, 2)
	for name, comparators := range map[string]struct{ pilots, data int }{
		"other pairs":       {pilots: 48, data: 48},
		"fewer comparators": {pilots: 0, data: 24},
		"more comparators":  {pilots: 48, data: 8},
	} {
		t.Run(name, func(t *testing.T) {
			pilotNet := Must(comparator.Random(Rand(2), antennas, comparators.pilots))
			net := Must(comparator.Random(Rand(3), antennas, comparators.data))
			j := Must(detect.NewOFDMJoint(net, pilots, Must(ofdm.Uniform(taps)), Must(channel.IID(antennas, users)), 1, link.NoiseVar, c,
				detect.WithPilotNetwork(pilotNet), detect.WithUnknownBoard(0)))
			llr := make([]float64, len(sent))
			_, found, err := j.Learn(llr, append(quantize(pilotNet, received), quantize(net, y)...), nil)
			require.NoError(t, err)
			var count tally
			count.add(llr, sent)
			require.Less(t, count.total(), 0.05*float64(len(sent)))

			// An output that was taken for another pair's would flip at random.
			require.Len(t, found.FlipRates, max(pilotNet.Outputs(), net.Outputs()))
			require.Less(t, floats.Max(found.FlipRates), 0.1)
		})
	}
}

// At a low SNR most symbols are in doubt, and a tone's own noise must not pass for channel.
func TestTheRefinedWidebandLinkHasItsStatedError(t *testing.T) {
	s := ofdmSetting{setting: setting{antennas: 8, users: 4, comparators: 8, c: channel.QPSK(), snr: -3, vectors: 6}, taps: 3, tones: 32, used: 32}
	var missed, stated float64
	for rng, i := Rand(5), 0; i < 12; i++ {
		b := s.burst(rng)
		link := Must(b.receiver().Refine(make([]float64, len(b.bits)), b.z))
		for delay, tap := range link.Taps {
			missed += math.Pow(cmplxs.Distance(tap.Complex().RawCMatrix().Data, b.truth.Taps[delay].Complex().RawCMatrix().Data, 2), 2)
		}
		stated += mat.Trace(link.Uncertainty.Matrix())
	}
	require.InDelta(t, 0, math.Log(missed/stated), math.Log(1.5))
}

func TestPriorsHelpOFDMJoint(t *testing.T) {
	s := ofdmSetting{setting: setting{antennas: 8, users: 2, comparators: 8, c: channel.QAM16(), snr: 8, vectors: 24}, taps: 6, tones: 32, used: 32}
	rng := Rand(2)
	b := s.burst(rng)
	priors := make([]float64, len(b.bits))
	plain := make([]float64, len(b.bits))
	helped := make([]float64, len(b.bits))
	for i, bit := range b.bits {
		priors[i] = 4.5*(1-2*float64(bit)) + 3*rng.NormFloat64()
	}
	require.NoError(t, b.receiver().LLRBlock(plain, b.z))
	require.NoError(t, b.receiver().ExtrinsicBlock(helped, b.z, priors))
	before, after := cost(plain, b.bits), cost(helped, b.bits)
	require.Less(t, after.Value(), before.Value()-4*before.StdErr())

	// If the LLRs leave out each bit's own prior, then adding it gains much.
	floats.Add(helped, priors)
	require.Less(t, new(cost(helped, b.bits)).Value(), after.Value()/2)

	bits := make([]byte, len(b.bits))
	require.NoError(t, b.receiver().DetectBlock(bits, b.z))
	for i, llr := range plain {
		require.Equal(t, llr < 0, bits[i] == 1)
	}
}

func TestOFDMJointIsAlikeAtAnyScale(t *testing.T) {
	s := ofdmSetting{setting: setting{antennas: 4, users: 2, comparators: 6, c: channel.QAM16(), snr: 10, vectors: 2}, taps: 2, tones: 12, used: 9}
	b := s.burst(Rand(3))
	want, got := make([]float64, len(b.bits)), make([]float64, len(b.bits))
	Check(b.receiver().LLRBlock(want, b.z))
	cmplxs.Scale(2, b.pilots.X)
	for _, power := range []float64{1e-60, 1e60} {
		prior := Must(channel.UserPowers(4, []float64{power, power}))
		Check(Must(detect.NewOFDMJoint(b.net, b.pilots, ofdm.Profile{0.5, 0.5}, prior, 4, 0.4*power, b.c)).LLRBlock(got, b.z))
		require.InDeltaSlice(t, want, got, 1e-3)
	}
}

func TestOFDMJointGivesFiniteResultsOnAnyOutputs(t *testing.T) {
	rng, net := Rand(4), Must(comparator.Full(2))
	pilots := Must(ofdm.RandomPilots(rng, 5, nil, 3, 1))
	wild := trouble{drift: channel.Drift{Carrier: math.Pi, PhaseNoise: math.Pi, Ageing: 1}, offsetStd: 1e40}
	for _, c := range []trouble{{}, wild} {
		for _, power := range []float64{0, 1} {
			for _, noiseVar := range []float64{1e30, 0.1, 1e-30} {
				for i, symbols := range []int{0, 4, 4} {
					z, llr := make([]float64, (1+symbols)*5*10), make([]float64, symbols*5*12)
					for k := range z {
						z[k] = math.Copysign(1, rng.Float64()-0.5*float64(i%2))
					}
					prior := Must(channel.UserPowers(2, []float64{power, power, power}))
					link, f, err := Must(detect.NewOFDMJoint(net, pilots, ofdm.Profile{0.5, 0, 0.5}, prior, 1, noiseVar, channel.QAM16(), c.options()...)).Learn(llr, z, nil)
					require.NoError(t, err, "%+v, %v, %v, %d", c, power, noiseVar, i)
					requireFinite(t, slices.Concat(llr, f.Powers, f.Carriers, f.Offsets, []float64{f.Misfit, mat.Trace(link.Uncertainty.Matrix())}))
				}
			}
		}
	}
}

func TestBadOFDMBlocks(t *testing.T) {
	net := Must(comparator.Full(2))
	prior := Must(channel.IID(2, 2))
	c := channel.QPSK()
	pilots, profile := Must(ofdm.RandomPilots(Rand(1), 4, nil, 2, 1)), ofdm.Profile{1}
	with := func(options ...detect.JointOption) (*detect.OFDMJoint, error) {
		return detect.NewOFDMJoint(net, pilots, profile, prior, 1, 0.1, c, options...)
	}
	Refused(t, channel.ErrValue, "the wideband joint receiver learns none", Err(with(detect.WithInterferers(1))))
	Refused(t, channel.ErrShape, "has 3 antennas", Err(with(detect.WithPilotNetwork(Must(comparator.Full(3))))))
	Refused(t, channel.ErrValue, "BPSK", Err(detect.NewOFDMJoint(net, pilots, profile, prior, 1, 0.1, channel.BPSK())))
	Refused(t, channel.ErrShape, "the profile 5 taps", Err(detect.NewOFDMJoint(net, pilots, Must(ofdm.Uniform(5)), prior, 1, 0.1, c)))
	wide := Must(ofdm.RandomPilots(Rand(1), 4096, nil, 2, 1))
	Refused(t, channel.ErrTooLarge, "taps of all users is 1026", Err(detect.NewOFDMJoint(net, wide, Must(ofdm.Uniform(513)), prior, 1, 0.1, c)))
	Refused(t, channel.ErrTooLarge, "one data symbol", Err(detect.NewOFDMJoint(Must(comparator.Full(64)), wide, profile, Must(channel.IID(64, 2)), 1, 0.1, c)))

	z, llr := slices.Repeat([]float64{1}, 80), make([]float64, 16)
	Refused(t, channel.ErrShape, "shorter than the 40 outputs", Must(with()).LLRBlock(nil, z[:39]))
	Refused(t, channel.ErrShape, "priors has length 0", Must(with()).ExtrinsicBlock(llr, z, nil))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, Must(with(detect.WithContext(ctx))).LLRBlock(llr, z), context.Canceled)
	require.Zero(t, floats.Norm(llr, 1))
}

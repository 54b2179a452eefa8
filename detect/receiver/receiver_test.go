package receiver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/detect/capture"
	"github.com/onebit-mimo/onebit/internal/check"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// fewErrors is a BER that is far above the receiver's own at 16 antennas and 4 users, which is under 1e-4.
const fewErrors = 2e-3

func TestAFlatBlockGoesToTheJointReceiverThatTheOptionsDescribe(t *testing.T) {
	b := newBench(t, 1, 8, Frame{Users: 2, Vectors: 20}, 8)
	z := b.send(1)
	usual := channel.Drift{Carrier: 2 * math.Pi * 0.0015, PhaseNoise: 0.01}
	for name, c := range map[string]struct {
		opts     []Option
		powers   []float64
		noiseVar float64
		joint    []detect.JointOption
	}{
		"the defaults": {
			powers: []float64{1, 1}, noiseVar: 0.1,
			joint: []detect.JointOption{detect.WithDrift(usual), detect.WithUnknownBoard(0.2 * 0.2 * 2.1 / 2)},
		},
		"an ideal link": {opts: []Option{WithIdealLink(), WithSNR(0)}, powers: []float64{1, 1}, noiseVar: 1},
		"powers and an interferer": {
			opts:   []Option{WithUserPowers(4, 0.5), WithInterferers(1), WithDefects(comparator.Defects{Offset: 0.1})},
			powers: []float64{4, 0.5}, noiseVar: 0.1,
			joint: []detect.JointOption{detect.WithDrift(usual), detect.WithInterferers(1), detect.WithUnknownBoard(0.1 * 0.1 * 5.6 / 2)},
		},
		"a drift": {
			opts:   []Option{WithCarrier(0.01), WithPhaseNoise(0.02), WithAgeing(1e-4), WithDefects(comparator.Defects{})},
			powers: []float64{1, 1}, noiseVar: 0.1,
			joint: []detect.JointOption{detect.WithDrift(channel.Drift{Carrier: 2 * math.Pi * 0.01, PhaseNoise: 0.02, Ageing: 1e-4}), detect.WithUnknownBoard(0)},
		},
	} {
		t.Run(name, func(t *testing.T) {
			prior := Must(channel.UserPowers(8, c.powers))
			joint := Must(detect.NewJoint(b.net, mat.NewCDense(8, 2, b.frame.Pilots), prior, 1, c.noiseVar, channel.QPSK(), c.joint...))
			want := make([]float64, 80)
			Check(joint.LLRBlock(want, z))
			blocks, _ := b.receive(z, append(c.opts, WithStart(0))...)
			require.InEpsilonSlice(t, want, blocks[0].LLR, 1e-3) // Lanes round in float32.
		})
	}
}

func TestAWidebandBlockLosesItsPrefixes(t *testing.T) {
	used := Must(ofdm.Central(16, 12))
	b := newBench(t, 2, 8, Frame{Users: 2, Vectors: 2, Tones: 16, Used: used, Prefix: 4}, 2)
	z := b.send(1)
	var bare []float64
	for symbol := range slices.Chunk(z, 20*32) {
		bare = append(bare, symbol[4*32:]...)
	}
	pilots := ofdm.Pilots{Tones: 16, Used: used, Users: 2, X: b.frame.Pilots}
	drift := detect.WithDrift(channel.Drift{Carrier: 2 * math.Pi * 0.02 * 20 / 16, PhaseNoise: 0.01})
	board := detect.WithUnknownBoard(0.2 * 0.2 * (2*12.0/16 + 0.1) / 2)
	joint := Must(detect.NewOFDMJoint(b.net, pilots, Must(ofdm.Uniform(4)), Must(channel.IID(8, 2)), 1, 0.1, channel.QPSK(), drift, board))
	want := make([]float64, 2*12*2*2)
	Check(joint.LLRBlock(want, bare))

	blocks, _ := b.receive(z)
	require.InEpsilonSlice(t, want, blocks[0].LLR, 1e-3)
	require.Len(t, blocks[0].Taps, 4)
}

func TestBlocksComeInOrderWhateverTheWorkers(t *testing.T) {
	b := newBench(t, 3, 16, Frame{Users: 4, Vectors: 24}, 16)
	z := slices.Concat(b.noise(37), b.send(9), b.noise(5))
	blocks, report := b.receive(z, WithWorkers(1))
	require.Equal(t, []int{37, 77, 117, 157, 197, 237, 277, 317, 357}, rowsOf(blocks))
	require.Less(t, b.ber(blocks), fewErrors)
	require.Equal(t, "[skipped 37 rows before the first block's pilots skipped 5 rows after the last block]", fmt.Sprint(report.Notes))
	for _, workers := range []int{3, 20} {
		again, reportAgain := b.receive(z, WithWorkers(workers))
		require.Equal(t, blocks, again)
		require.Equal(t, report, reportAgain)
	}
}

func TestFaultsOfTheBoardAreNamedAndSurvived(t *testing.T) {
	const adcs, outputs = 32, 64
	b := newBench(t, 5, 16, Frame{Users: 4, Vectors: 60}, 16)
	y := b.samples(4)
	moved := b.net.Pairs()
	moved[3] = comparator.Pair{Plus: (moved[3].Plus + 5) % adcs, Minus: (moved[3].Minus + 7) % adcs}
	otherConvention := map[int]detect.Verdict{}
	for output := adcs; output < outputs; output++ {
		otherConvention[output] = detect.Inverted
	}

	for name, c := range map[string]struct {
		built  *comparator.Network
		faults map[int]detect.Verdict
	}{
		"none":                     {built: b.net},
		"three faults":             {built: b.net, faults: map[int]detect.Verdict{moved[0].Plus: detect.Inverted, 40: detect.Inverted, 50: detect.Stuck}},
		"all comparators inverted": {built: b.net, faults: otherConvention},
		"a comparator moved":       {built: Must(comparator.New(16, moved)), faults: map[int]detect.Verdict{35: detect.Miswired}},
	} {
		t.Run(name, func(t *testing.T) {
			z := outputsOf(c.built, y)
			for i := range z {
				switch c.faults[i%outputs] {
				case detect.Inverted:
					z[i] = -z[i]
				case detect.Stuck:
					z[i] = 1
				case detect.Healthy, detect.Miswired:
				}
			}
			blocks, report := b.receive(z)
			require.Less(t, b.ber(blocks), fewErrors)
			require.Len(t, report.Outputs, outputs)
			for output, state := range report.Outputs {
				require.Equal(t, c.faults[output], state.Verdict, "output %d", output)
			}
		})
	}
}

func TestWithAKnownChannelAnInversionThatNoComparatorShowsIsUndone(t *testing.T) {
	b := newBench(t, 14, 16, Frame{Users: 4, Vectors: 60}, 0)
	b.net = Must(comparator.New(16, nil))
	z := b.send(2)
	healthy, _ := b.receive(z, WithChannels(b.channels...))
	require.Less(t, b.ber(healthy), 10*fewErrors) // There are no comparators.
	for row := range slices.Chunk(z, 32) {
		row[3] = -row[3]
	}
	inverted, _ := b.receive(z, WithChannels(b.channels...))
	for block := range healthy {
		require.Equal(t, healthy[block].LLR, inverted[block].LLR)
	}
}

func TestOffsetsAreSharesOfTheLinksRMS(t *testing.T) {
	b := newBench(t, 6, 4, Frame{Users: 3, Vectors: 1, Tones: 8, Used: []int{1, 2, 7}}, 0)
	b.send(1)
	r := Must(New(b.net, b.frame, WithChannels(b.channels...), WithSNR(5)))
	require.InDelta(t, Must(r.frame.link(b.channels[0], r.noiseVar).RMS()), r.rms, 1e-12)
}

func TestTheReportHasEachUsersOwnFigures(t *testing.T) {
	// A symbol of two tones behind a prefix of one lasts 1.5 periods of the spacing. An LLR of ln 9 errs once in ten.
	b := newBench(t, 7, 4, Frame{Users: 2, Vectors: 1, Tones: 2, Prefix: 1}, 4)
	r := Must(Must(New(b.net, b.frame)).newReception(t.Context(), nil))
	doubtful, sure := math.Log(9), math.Log(999)
	for block, turns := range []float64{0.015, 0.03, 0.045} {
		findings := detect.Findings{Powers: []float64{1, 3}, Carriers: []float64{2 * math.Pi * turns, 0}, Suspect: block == 1}
		Check(r.add(Block{LLR: []float64{doubtful, -doubtful, sure, sure, -doubtful, doubtful, sure, sure}, Findings: findings}, nil))
	}
	report := Must(r.report(50))
	require.Equal(t, 3, report.Blocks)
	require.Equal(t, 1, report.Suspect)
	require.Equal(t, 50-3*15, report.SkippedRows)
	require.Equal(t, "[{0.5000 0.0200 0.0100 0.1000} {1.5000 0.0000 0.0000 0.0010}]", fmt.Sprintf("%.4f", report.Users))
}

func TestNewRefusesWithTheCause(t *testing.T) {
	b := newBench(t, 8, 4, Frame{Users: 2, Vectors: 100}, 8)
	b.send(1)
	known := WithChannels(b.channels...)
	noPilots := func(f *Frame) { f.Pilots = nil }
	for says, c := range map[string]struct {
		change func(*Frame)
		opts   []Option
		kind   error
	}{
		"Users is 0":                        {change: func(f *Frame) { f.Users = 0 }, kind: check.ErrValue},
		"Vectors is 0":                      {change: func(f *Frame) { f.Vectors = 0 }, kind: check.ErrValue},
		"Vectors is 70000, and the limit":   {change: func(f *Frame) { f.Vectors = 70000 }, kind: check.ErrTooLarge},
		"Prefix needs Tones":                {change: func(f *Frame) { f.Prefix = 1 }, kind: check.ErrValue},
		"Pilots has length 16, want a mult": {change: func(f *Frame) { f.Users = 3 }, kind: check.ErrShape},
		"has no Pilots":                     {change: noPilots, kind: check.ErrValue},
		"pilots of user 1 are all zeros":    {change: func(f *Frame) { f.Pilots = []complex128{1, 0} }, kind: check.ErrValue},
		"a power of 40.0 dB":                {change: func(f *Frame) { f.Pilots = []complex128{100, 100} }, kind: check.ErrValue},
		"Code is nil":                       {change: func(f *Frame) { f.Code = (*ldpc.Code)(nil) }, kind: check.ErrValue},
		"want the 200 that a user sends":    {change: func(f *Frame) { f.Code = Must(ldpc.New(100, 300)) }, kind: check.ErrShape},
		"even without noise":                {change: func(f *Frame) { f.Code = Must(ldpc.New(190, 200)) }, kind: check.ErrValue},
		"want none under WithChannels":      {opts: []Option{known}, kind: check.ErrValue},
		"has 4 antennas and 2 users":        {change: func(f *Frame) { *f = Frame{Users: 1, Vectors: 1} }, opts: []Option{known}, kind: check.ErrShape},
		"WithAgeing needs pilots":           {change: noPilots, opts: []Option{WithAgeing(0), known}, kind: check.ErrValue},
		"WithCarrier does not go with":      {opts: []Option{WithCarrier(0), WithIdealLink()}, kind: check.ErrValue},
		"WithCarrier is a share of NaN":     {opts: []Option{WithCarrier(math.NaN())}, kind: check.ErrValue},
		"WithProfile needs Tones":           {opts: []Option{WithProfile(ofdm.Profile{1})}, kind: check.ErrValue},
		"WithPasses needs a Code":           {opts: []Option{WithPasses(2)}, kind: check.ErrValue},
		"WithUserPowers lists 1":            {opts: []Option{WithUserPowers(1)}, kind: check.ErrShape},
		"PhaseNoise is -1":                  {opts: []Option{WithPhaseNoise(-1)}, kind: check.ErrValue},
	} {
		t.Run(says, func(t *testing.T) {
			frame := b.frame
			if c.change != nil {
				c.change(&frame)
			}
			Refused(t, c.kind, says, Err(New(b.net, frame, c.opts...)))
		})
	}
}

func TestFindRefusesWithTheCause(t *testing.T) {
	b := newBench(t, 9, 8, Frame{Users: 2, Vectors: 16}, 16)
	r := Must(New(b.net, b.frame))
	b.frame.Vectors++
	for says, c := range map[string]struct {
		recording *capture.Recording
		kind      error
	}{
		"found no pilots":       {recording: Must(capture.New(b.net, b.noise(200))), kind: ErrNoPilots},
		"no whole block of 32":  {recording: Must(capture.New(b.net, b.noise(31))), kind: check.ErrShape},
		"recur every 33 slots":  {recording: Must(capture.New(b.net, b.send(6))), kind: check.ErrShape},
		"want the network's 32": {recording: Must(capture.New(Must(comparator.New(8, nil)), nil)), kind: check.ErrShape},
	} {
		t.Run(says, func(t *testing.T) { Refused(t, c.kind, says, Err(r.Find(t.Context(), c.recording))) })
	}
}

func TestReceiveEndsAtTheFirstError(t *testing.T) {
	b := newBench(t, 10, 8, Frame{Users: 2, Vectors: 16}, 16)
	found := Must(Must(New(b.net, b.frame, WithWorkers(2))).Find(t.Context(), Must(capture.New(b.net, b.send(20)))))
	errFull := errors.New("the disk is full")
	calls := 0
	_, err := found.Receive(t.Context(), func(Block) error {
		calls++
		return errFull
	})
	require.ErrorIs(t, err, errFull)
	require.Equal(t, 1, calls)

	ctx, cancel := context.WithCancel(t.Context())
	_, err = found.Receive(ctx, func(Block) error {
		cancel()
		return nil
	})
	require.ErrorIs(t, err, context.Canceled)
}

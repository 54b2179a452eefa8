package receiver

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/check"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// period is the rows of a block on a streamBench, and window the blocks that a stream holds back at first.
const period, window = 64, wiringRows / period

func streamBench(t *testing.T, seed uint64) *bench {
	return newBench(t, seed, 4, Frame{Users: 1, Vectors: period - 32}, 32)
}

func (b *bench) stream(opts ...Option) *Stream {
	return Must(Must(New(b.net, b.frame, opts...)).Stream(b.Context()))
}

// feed gives a stream all of z, so many rows at a time, and flushes it.
func (b *bench) feed(s *Stream, z []float64, rows int) (blocks []Block) {
	for piece := range slices.Chunk(z, rows*b.net.Outputs()) {
		blocks = append(blocks, Must(s.Feed(piece))...)
	}
	return append(blocks, Must(s.Flush())...)
}

func TestAStreamGivesTheBlocksOfARecordingHoweverItIsCut(t *testing.T) {
	for name, c := range map[string]struct {
		before, blocks int
		opts           []Option
	}{
		"a few blocks":                {before: 21, blocks: 3},
		"more than a window":          {before: 21, blocks: window + 4, opts: []Option{WithIdealLink()}},
		"at the end of a window":      {before: wiringRows - 20, blocks: 3},
		"after two windows":           {before: 2*wiringRows + 300, blocks: 3},
		"from a start that was given": {before: 100, blocks: 3, opts: []Option{WithStart(100)}},
	} {
		t.Run(name, func(t *testing.T) {
			b := streamBench(t, 1)
			z := slices.Concat(b.noise(c.before), b.send(c.blocks), b.noise(9))
			want, wantReport := b.receive(z, c.opts...)
			require.Len(t, want, c.blocks)
			for _, rows := range []int{7, len(z)} {
				s := b.stream(c.opts...)
				require.Equal(t, want, b.feed(s, z, rows))
				report := Must(s.Report())
				require.Equal(t, c.before >= period, len(report.Notes) == 1)
				report.Notes = wantReport.Notes // A recording has its own notes on skipped rows.
				require.Equal(t, wantReport, report)
			}
		})
	}
}

func TestAfterItsFirstBlocksAStreamHoldsNoneBack(t *testing.T) {
	b := streamBench(t, 2)
	s := b.stream()
	require.Empty(t, Must(s.Feed(b.send(2))))
	require.Zero(t, Must(s.Report()).Blocks)
	require.Equal(t, []int{0, period}, rowsOf(Must(s.Flush())))

	z := b.send(1)
	last := len(z) - b.net.Outputs()
	require.Empty(t, Must(s.Feed(z[:last])))
	require.Equal(t, []int{2 * period}, rowsOf(Must(s.Feed(z[last:]))))
}

func TestAStreamThatLosesThePilots(t *testing.T) {
	for name, c := range map[string]struct {
		gap           int
		opts          []Option
		rows, suspect []int
	}{
		"finds them again":            {gap: 90, rows: []int{0, 64, 218, 282}},
		"goes on if it had its start": {gap: period, opts: []Option{WithStart(0)}, rows: []int{0, 64, 128, 192, 256}, suspect: []int{128}},
	} {
		t.Run(name, func(t *testing.T) {
			b := streamBench(t, 3)
			s := b.stream(c.opts...)
			blocks := b.feed(s, b.send(2), 50)
			blocks = append(blocks, b.feed(s, slices.Concat(b.noise(c.gap), b.send(2)), 50)...)
			require.Equal(t, c.rows, rowsOf(blocks))
			require.Equal(t, c.suspect, rowsOf(slices.DeleteFunc(blocks, func(b Block) bool { return !b.Findings.Suspect })))
		})
	}
}

func TestAStreamKeepsEveryRunOfBlocksInAWindow(t *testing.T) {
	b := streamBench(t, 6)
	var z []float64
	var want []int
	for _, burst := range []struct{ gap, blocks int }{{gap: 10, blocks: 1}, {gap: 150, blocks: 2}, {gap: 1, blocks: 6}, {gap: 2 * period, blocks: 2}, {gap: 33, blocks: 1}} {
		z = append(z, b.noise(burst.gap)...)
		for range burst.blocks {
			want = append(want, len(z)/b.net.Outputs())
			z = append(z, b.send(1)...)
		}
	}
	s := b.stream(WithIdealLink())
	require.Equal(t, want, rowsOf(b.feed(s, z, 100)))
	require.Equal(t, 10+150+1+2*period+33, Must(s.Report()).SkippedRows)
}

// No one block of noise shows decisively that it lacks such short pilots.
func TestAStreamSeesTheEndOfWeakPilots(t *testing.T) {
	const sent, after = 40, 60
	for name, opts := range map[string][]Option{"searching": {WithIdealLink()}, "from a start": {WithIdealLink(), WithStart(0)}} {
		t.Run(name, func(t *testing.T) {
			const streams = 8
			invented := 0
			for seed := range uint64(streams) {
				b := newBench(t, seed, 8, Frame{Users: 2, Vectors: 8}, 8)
				s := b.stream(opts...)
				require.Len(t, b.feed(s, b.send(sent), 1000), sent)
				for _, block := range b.feed(s, b.noise(after*b.frame.Rows()), 5) {
					if !block.Findings.Suspect {
						invented++
					}
				}
			}
			require.Less(t, invented, streams, "A block of noise passes only if it looks more like the pilots than like chance.")
		})
	}
}

func TestAStreamOfNoiseHoldsOneWindowAtMost(t *testing.T) {
	b := streamBench(t, 4)
	s := b.stream()
	for range 30 {
		require.Empty(t, Must(s.Feed(b.noise(1000))))
		require.Less(t, s.rows(), wiringRows)
	}
}

func TestAStreamSurvivesBadRowsAndNoOtherError(t *testing.T) {
	b := newBench(t, 5, 8, Frame{Users: 2, Vectors: 10}, 0)
	z := b.send(3)
	s := b.stream(WithChannels(b.channels[:2]...))
	Refused(t, check.ErrShape, "multiple of the 32", Err(s.Feed(z[1:])))
	Refused(t, check.ErrValue, "-1 and +1", Err(s.Feed(make([]float64, 32))))
	Must(s.Feed(z))
	blocks, err := s.Flush()
	require.Equal(t, []int{0, 10}, rowsOf(blocks))
	Refused(t, check.ErrShape, "block 2: wrong shape: WithChannels has only 2", err)
	require.Equal(t, err, Err(s.Feed(z)))

	ctx, cancel := context.WithCancel(t.Context())
	s = Must(Must(New(b.net, b.frame, WithChannels(b.channels...))).Stream(ctx))
	cancel()
	require.ErrorIs(t, Err(s.Feed(z)), context.Canceled)
}

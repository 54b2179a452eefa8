package comparator_test

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestAPerfectBoardIsItsNetwork(t *testing.T) {
	net, y := Must(comparator.Full(3)), Symbols(Rand(1), 30, 1)
	board := Must(comparator.NewBoard(Rand(1), net, comparator.Defects{}, 1))
	want := make([]float64, 210)
	got := make([]float64, 210)
	require.NoError(t, errors.Join(net.QuantizeBatch(want, y), board.QuantizeBatch(got, y, Rand(2))))
	require.Equal(t, want, got)
	require.Equal(t, net, board.Network())
}

// Over many boards, the outputs are those that Network assumes.
func TestBoardsErrAsTheirNetworkAssumes(t *testing.T) {
	const rms = 3
	net, y := Must(comparator.New(1, []pair{{0, 1}})), []complex128{1 - 0.5i}
	for _, d := range []comparator.Defects{{Offset: 0.4}, {Noise: 0.4}, {FlipRate: 0.2}, {Stuck: 1}, {0.3, 0.2, 0.1, 2}} {
		var (
			means [3]Mean
			board *comparator.Board
		)
		rng, z := Rand(1), make([]float64, 3)
		for range 20000 {
			board = Must(comparator.NewBoard(rng, net, d, rms))
			require.NoError(t, board.Quantize(z, y, rng))
			for i, v := range z {
				means[i].Add(v)
			}
		}
		assumed := board.Network().Impairment()
		require.InDelta(t, rms*rms*(d.Offset*d.Offset+d.Noise*d.Noise), assumed.InputVar, 1e-12)
		for i, input := range []float64{1, -0.5, 1.5 / math.Sqrt2} {
			means[i].Near(t, (1-2*assumed.FlipRate)*math.Erf(input/math.Sqrt(2*assumed.InputVar)), d)
		}
	}
}

func TestOffsetsAndStuckOutputsLast(t *testing.T) {
	const vectors = 200
	net, rng := Must(comparator.Full(3)), Rand(1)
	constant := func(d comparator.Defects, y []complex128) (n int) {
		board, z := Must(comparator.NewBoard(rng, net, d, 1)), make([]float64, vectors*21)
		require.NoError(t, board.QuantizeBatch(z, y, rng))
		one := make([]float64, 21)
		NoAllocations(t, func() error { return board.Quantize(one, y[:3], rng) })
		for i := range 21 {
			if math.Abs(mat.Sum(mat.NewDense(vectors, 21, z).ColView(i))) == vectors {
				n++
			}
		}
		return n
	}
	silence := make([]complex128, 3*vectors)
	require.Equal(t, 21, constant(comparator.Defects{Offset: 1}, silence))
	require.Equal(t, 0, constant(comparator.Defects{Noise: 1}, silence))
	require.Equal(t, 4, constant(comparator.Defects{Stuck: 4, FlipRate: 0.1}, Symbols(rng, 3*vectors, 1)))
}

func TestBadBoards(t *testing.T) {
	for says, d := range map[string]comparator.Defects{
		"Offset is -1": {Offset: -1}, "Noise is NaN": {Noise: math.NaN()}, "FlipRate is 1": {FlipRate: 1},
		"Stuck is -1": {Stuck: -1}, "fewer than the network's 10": {Stuck: 10},
	} {
		Refused(t, channel.ErrValue, says, Err(comparator.NewBoard(Rand(1), Must(comparator.Full(2)), d, 1)))
	}
}

func TestInvertingNegatesJustTheGivenOutputs(t *testing.T) {
	net, y := Must(comparator.Full(2)), Symbols(Rand(1), 6, 1)
	board := Must(comparator.NewBoard(Rand(1), net, comparator.Defects{Offset: 0.3, FlipRate: 0.1}, 1))
	want, got := make([]float64, 30), make([]float64, 30)
	require.NoError(t, Must(board.Inverting(1, 7)).QuantizeBatch(got, y, Rand(2)))
	require.NoError(t, board.QuantizeBatch(want, y, Rand(2)))
	for first := 0; first < len(want); first += 10 {
		want[first+1] *= -1
		want[first+7] *= -1
	}
	require.Equal(t, want, got)
	Refused(t, channel.ErrValue, "outputs[1] is 10, want 0 to 9", Err(board.Inverting(0, 10)))
	Refused(t, channel.ErrValue, "output 3 is given twice", Err(board.Inverting(3, 3)))
}

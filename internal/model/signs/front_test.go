package signs

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// network is the wiring of a front end, and how its outputs err.
type network struct {
	antennas int
	pairs    []Row
	fault    Fault
}

// crossed has two pairs that share a sample in each of the four ways, and two that share none.
var crossed = []Row{{Plus: 0, Minus: 1}, {Plus: 0, Minus: 2}, {Plus: 3, Minus: 1}, {Plus: 1, Minus: 4}, {Plus: 5, Minus: 0}}

// networks has numbers of outputs that do and do not fill the kernels' strips. The last takes the path of large systems.
var networks = map[string]network{
	"one antenna":            {antennas: 1},
	"no comparators":         {antennas: 4},
	"shared samples":         {antennas: 3, pairs: crossed},
	"input noise":            {antennas: 3, pairs: crossed, fault: Fault{InputVar: 0.3}},
	"flips":                  {antennas: 3, pairs: crossed, fault: Fault{FlipRate: 0.1}},
	"full, with both faults": {antennas: 2, pairs: allPairs(4), fault: Fault{InputVar: 0.2, FlipRate: 0.05}},
	"full, of 136 outputs":   {antennas: 8, pairs: allPairs(16)},
}

func allPairs(samples int) (pairs []Row) {
	for minus := range samples {
		for plus := range minus {
			pairs = append(pairs, Row{Plus: plus, Minus: minus})
		}
	}
	return pairs
}

func (n network) front() *Front {
	return NewFront(2*n.antennas, Rows(2*n.antennas, n.pairs)).Assuming(n.fault)
}

func (n network) b() *mat.Dense { return literal.B(n.antennas, n.pairs) }

func eachNetwork(t *testing.T, test func(t *testing.T, n network)) {
	t.Helper()
	for name, n := range networks {
		t.Run(name, func(t *testing.T) { test(t, n) })
	}
}

func gaussian(rng *rand.Rand, rows, cols int) *mat.Dense {
	return literal.Tabulate(rows, cols, func(int, int) float64 { return rng.NormFloat64() })
}

func TestAFrontIsTheMatrixB(t *testing.T) {
	eachNetwork(t, func(t *testing.T, n network) {
		Close(t, n.b(), n.front(), 1e-15)
		Close(t, n.b().T(), n.front().T(), 1e-15)
	})
}

func TestARowActsAsItsRowOfB(t *testing.T) {
	n := networks["shared samples"]
	b, rows := n.b(), n.front().Rows()
	f := dense.From(gaussian(Rand(1), 6, 3))
	bf := literal.Product(1, b, f.View())
	shared := literal.Product(1, b, b.T())
	for i, r := range rows {
		difference := make([]float64, f.Cols)
		r.Difference(difference, &f)
		Close(t, bf.RowView(i), literal.Product(r.Weight(), mat.NewVecDense(f.Cols, difference)), 1e-14)
		require.InDelta(t, bf.At(i, 0), r.Weight()*r.Of(mat.Col(nil, 0, f.View())), 1e-14)

		scattered := dense.New(f.Rows, f.Cols)
		r.Scatter(scattered, r.Weight(), difference)
		Close(t, literal.Product(1, b.RowView(i), mat.NewDense(1, f.Cols, difference)), scattered.View(), 1e-14)

		for j, other := range rows {
			if j != i {
				require.InDelta(t, shared.At(i, j), r.Weight()*other.Weight()*r.Overlap(other), 1e-15, "%v and %v", r, other)
			}
		}
	}
}

func TestJoinedFrontsAreBlockDiagonalAndKeepTheirFaults(t *testing.T) {
	for name, parts := range map[string][2]network{
		"both perfect":      {networks["shared samples"], networks["one antenna"]},
		"the first faulty":  {networks["flips"], networks["shared samples"]},
		"the second faulty": {networks["one antenna"], networks["input noise"]},
	} {
		t.Run(name, func(t *testing.T) {
			first, second := parts[0], parts[1]
			rows, cols := first.b().Dims()
			moreRows, moreCols := second.b().Dims()
			want := first.b().Grow(moreRows, moreCols).(*mat.Dense)
			want.Slice(rows, rows+moreRows, cols, cols+moreCols).(*mat.Dense).Copy(second.b())

			joined := Join([]*Front{first.front(), second.front()})
			Close(t, want, joined, 1e-15)
			require.Equal(t, first.fault, joined.Fault(rows-1))
			require.Equal(t, second.fault, joined.Fault(rows))
			require.Equal(t, first.fault != second.fault, joined.Faulty())
		})
	}
}

func TestFrontsAreEqualInTheirRowsAndFaults(t *testing.T) {
	perfect, faulty := networks["shared samples"].front(), networks["flips"].front()
	for name, c := range map[string]struct {
		a, b  *Front
		equal bool
	}{
		"made twice":        {a: faulty, b: networks["flips"].front(), equal: true},
		"a fault taken off": {a: perfect, b: faulty.Assuming(Fault{}), equal: true},
		"both nil":          {equal: true},
		"one nil":           {a: perfect},
		"other faults":      {a: perfect, b: faulty},
		"other rows":        {a: perfect, b: network{antennas: 3, pairs: crossed[1:]}.front()},
	} {
		require.Equal(t, c.equal, c.a.Equal(c.b), name)
		require.Equal(t, c.equal, c.b.Equal(c.a), name)
	}
}

// Samples that are whole numbers make many ties, whose sign is +1.
func TestQuantizeTakesTheSignsOfBy(t *testing.T) {
	eachNetwork(t, func(t *testing.T, n network) {
		rng, front := Rand(1), n.front()
		outputs, samples := front.Dims()
		for _, vectors := range []int{1, 3, 9} {
			y := literal.Tabulate(samples, vectors, func(int, int) float64 { return float64(rng.IntN(5) - 2) })
			want := literal.Product(1, n.b(), y)
			want.Apply(func(_, _ int, input float64) float64 { return math.Copysign(1, input+1e-9) }, want)

			z := dense.New(outputs, vectors)
			front.Quantize(nil, z, dense.From(y))
			Close(t, want, z.View(), 0)

			inPlace := dense.Over(make([]float64, outputs*vectors), vectors)
			inPlace.Copy(dense.From(y))
			front.Quantize(nil, inPlace, inPlace.Slice(0, 0, samples, vectors))
			Close(t, want, inPlace.View(), 0)
		}
	})
}

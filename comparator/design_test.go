package comparator_test

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestMain(m *testing.M) { Main(m) }

type pair = comparator.Pair

func rayleigh(rng *rand.Rand, antennas, users int, snr float64) channel.Link {
	return Must(channel.NewLink(Must(channel.Rayleigh{}.Draw(rng, antennas, users)), snr))
}

// randomLink has an uncertainty half of the time.
func randomLink(rng *rand.Rand, antennas int) channel.Link {
	users := 1 + rng.IntN(3)
	link := rayleigh(rng, antennas, users, 50*rng.Float64()-10)
	link.SignalVar = 0.5 + rng.Float64()
	switch n := 2 * antennas * users; rng.IntN(4) {
	case 0:
		link.Uncertainty = Must(channel.NewCovariance(antennas, users, Covariance(rng, n, n, 0.1)))
	case 1:
		link = Must(channel.Outdated(link, 0.6, Must(channel.IID(antennas, users))))
	}
	return link
}

// hardware is a link and how the outputs err.
type hardware struct {
	channel.Link
	comparator.Impairment
}

func perfect(links ...channel.Link) (list []hardware) {
	for _, link := range links {
		list = append(list, hardware{Link: link})
	}
	return list
}

func streamMSE(link hardware, pairs []pair) []float64 {
	antennas, users := link.H.Dims()
	noise := literal.Sum(literal.Identity(2*antennas, link.NoiseVar/2), Must(link.Gamma(channel.QPSK())))
	_, errorCov := literal.ImpairedLMMSE(literal.B(antennas, pairs), literal.Real(link.H.Complex()), literal.Identity(2*users, link.SignalVar/2), noise, link.InputVar, link.FlipRate)
	return literal.Diagonal(errorCov)
}

// literalPass is one pass of Algorithm 1 as printed. A replacement must win by
// more than rounding.
func literalPass(links []hardware, pairs, candidates []pair, disjoint bool) []pair {
	loss := func(pairs []pair) (sum float64) {
		for _, link := range links {
			sum += floats.Sum(streamMSE(link, pairs)) / link.SignalVar
		}
		return sum
	}
	least := loss(pairs)
	for i := range pairs {
		for _, p := range candidates {
			trial := slices.Clone(pairs)
			trial[i] = p
			if slices.Contains(pairs, p) || disjoint && !isDisjoint(trial) {
				continue
			}
			if l := loss(trial); l < least-1e-13 {
				least, pairs = l, trial
			}
		}
	}
	return pairs
}

// literalSINR is Algorithm 2 as printed.
func literalSINR(link hardware, candidates []pair, comparators int) (pairs []pair) {
	antennas, _ := link.H.Dims()
	b := literal.B(antennas, candidates)
	gains, unknown := literal.Product(1, b, literal.Real(link.H.Complex())), literal.Product(1, b, Must(link.Gamma(channel.QPSK())), b.T())
	for range comparators {
		mse := streamMSE(link, pairs)
		k := slices.IndexFunc(mse, func(m float64) bool { return m >= floats.Max(mse)*(1-1e-9) })
		sinr := make([]float64, len(candidates))
		for l, p := range candidates {
			row := gains.RawRowView(2*antennas + l)
			own, all := link.SignalVar/2*row[k]*row[k], link.SignalVar/2*floats.Dot(row, row)
			sinr[l] = own / (all - own + link.NoiseVar + link.InputVar + unknown.At(2*antennas+l, 2*antennas+l))
			if slices.Contains(pairs, p) {
				sinr[l] = -1
			}
		}
		pairs = append(pairs, candidates[floats.MaxIdx(sinr)])
	}
	return pairs
}

func isDisjoint(pairs []pair) bool {
	used := map[int]bool{}
	for _, p := range pairs {
		used[p.Plus], used[p.Minus] = true, true
	}
	return len(used) == 2*len(pairs)
}

func TestVectors(t *testing.T) {
	for _, v := range literal.Vectors().Links {
		link := channel.Link{H: Must(channel.New(v.H.Matrix())), SignalVar: v.SignalVar, NoiseVar: v.NoiseVar}
		require.Equal(t, literal.Pairs[pair](v.Greedy), Must(comparator.Greedy(link, len(v.Pairs))).Pairs())
		require.Equal(t, literal.Pairs[pair](v.SequentialSINR), Must(comparator.SequentialSINR(link, len(v.Pairs))).Pairs())
		z := make([]float64, len(v.Z))
		require.NoError(t, Must(comparator.New(len(v.H.Re), literal.Pairs[pair](v.Pairs))).Quantize(z, v.Y.Values()))
		require.Equal(t, v.Z, z)
	}
}

func TestDesignsPickAsTheLiteralAlgorithms(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := Rand(rapid.Uint64().Draw(t, "seed"))
		antennas := 1 + rng.IntN(5)
		link, all := randomLink(rng, antennas), Must(comparator.Full(antennas)).Pairs()
		comparators := 1 + rng.IntN(min(len(all), 11))
		require.Equal(t, literalPass(perfect(link), all[:comparators], all, false), Must(comparator.Greedy(link, comparators)).Pairs())
		require.Equal(t, literalSINR(hardware{Link: link}, all, comparators), Must(comparator.SequentialSINR(link, comparators)).Pairs())
	})
}

func TestImpairedDesignsPickAsTheLiteralAlgorithms(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := Rand(rapid.Uint64().Draw(t, "seed"))
		antennas := 2 + rng.IntN(3)
		h, all := hardware{randomLink(rng, antennas), comparator.Impairment{InputVar: rng.Float64(), FlipRate: 0.2 * rng.Float64()}}, Must(comparator.Full(antennas)).Pairs()
		comparators, option := 1+rng.IntN(6), comparator.WithImpairment(h.Impairment)
		greedy, sinr := Must(comparator.Greedy(h.Link, comparators, option)), Must(comparator.SequentialSINR(h.Link, comparators, option))
		require.Equal(t, literalPass([]hardware{h}, all[:comparators], all, false), greedy.Pairs())
		require.Equal(t, literalSINR(h, all, comparators), sinr.Pairs())
		for _, net := range []*comparator.Network{greedy, sinr, Must(comparator.Random(rng, antennas, comparators, option))} {
			require.Equal(t, h.Impairment, net.Impairment())
		}
	})
}

func TestOptionsPickAsTheLiteralAlgorithms(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := Rand(rapid.Uint64().Draw(t, "seed"))
		antennas, comparators, disjoint := 4+rng.IntN(2), 1+rng.IntN(3), rng.IntN(2) == 0
		links := []channel.Link{randomLink(rng, antennas), randomLink(rng, antennas)}[:1+rng.IntN(2)]
		allowed := Must(comparator.Neighbours(antennas, 1))
		opts := []comparator.Option{comparator.WithAllowed(allowed)}
		require.Equal(t, literalSINR(perfect(links...)[0], allowed, comparators), Must(comparator.SequentialSINR(links[0], comparators, opts...)).Pairs())
		if disjoint {
			opts = append(opts, comparator.WithDisjoint())
		}
		start := Must(comparator.Random(rng, antennas, comparators, opts...))
		want := literalPass(perfect(links...), literalPass(perfect(links...), start.Pairs(), allowed, disjoint), allowed, disjoint)
		require.Equal(t, want, Must(comparator.GreedyFixed(links, comparators, append(opts, comparator.WithStart(start), comparator.WithPasses(2))...)).Pairs())
	})
}

func TestDisjointGreedyAddsTheBestPair(t *testing.T) {
	link := rayleigh(Rand(1), 5, 2, 10)
	pairs := Must(comparator.Greedy(link, 5, comparator.WithDisjoint())).Pairs()
	require.True(t, isDisjoint(pairs))
	for n := range pairs {
		chosen := floats.Sum(streamMSE(hardware{Link: link}, pairs[:n+1]))
		for _, p := range Must(comparator.Full(5)).Pairs() {
			if other := slices.Concat(pairs[:n], []pair{p}); isDisjoint(other) {
				require.GreaterOrEqual(t, floats.Sum(streamMSE(hardware{Link: link}, other)), chosen-1e-13)
			}
		}
	}
	require.True(t, isDisjoint(Must(comparator.SequentialSINR(link, 5, comparator.WithDisjoint())).Pairs()))
}

func TestDisjointWiringIsFoundIfOneExists(t *testing.T) {
	var largest func(allowed, chosen []pair) int
	largest = func(allowed, chosen []pair) int {
		best := len(chosen)
		for i, p := range allowed {
			if more := slices.Concat(chosen, []pair{p}); isDisjoint(more) {
				best = max(best, largest(allowed[i+1:], more))
			}
		}
		return best
	}
	for seed := range uint64(400) {
		rng := Rand(seed)
		link, allowed := rayleigh(rng, 7, 2, 10), Must(comparator.Random(rng, 7, 10+rng.IntN(13))).Pairs()
		most, opts := largest(allowed, nil), []comparator.Option{comparator.WithDisjoint(), comparator.WithAllowed(allowed)}
		for _, net := range []*comparator.Network{
			Must(comparator.Random(rng, 7, most, opts...)), Must(comparator.SequentialSINR(link, most, opts...)),
			Must(comparator.Greedy(link, most, append(opts, comparator.WithPasses(2))...)),
		} {
			require.Len(t, net.Pairs(), most)
			require.True(t, isDisjoint(net.Pairs()))
			require.Subset(t, allowed, net.Pairs())
		}
		Refused(t, channel.ErrValue, "disjoint", Err(comparator.Random(rng, 7, most+1, opts...)))
	}
}

func TestBPSKDesignIgnoresTheQStreams(t *testing.T) {
	link := rayleigh(Rand(2), 4, 2, 10)
	mse := func(pairs ...pair) float64 {
		_, errorCov := literal.LMMSE(literal.B(4, pairs), literal.Real(link.H.Complex()).Slice(0, 8, 0, 2), literal.Identity(2, 1), literal.Identity(8, link.NoiseVar/2))
		return errorCov.Trace()
	}
	chosen := mse(Must(comparator.Greedy(link, 1, comparator.WithConstellation(channel.BPSK()))).Pairs()...)
	for _, p := range Must(comparator.Full(4)).Pairs() {
		require.GreaterOrEqual(t, mse(p), chosen-1e-13)
	}
}

func TestLargeGreedyIsExactOnAnyNumberOfCores(t *testing.T) {
	link := rayleigh(Rand(3), 45, 3, 20) // many blocks of candidates, in parallel
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	pairs := Must(comparator.Greedy(link, 171)).Pairs()
	runtime.GOMAXPROCS(4)
	require.Equal(t, pairs, Must(comparator.Greedy(link, 171)).Pairs())

	// The last slot was scored after 170 updates. Moved to the front, it is scored afresh.
	start := Must(comparator.New(45, slices.Concat(pairs[170:], pairs[:170])))
	require.Equal(t, pairs[170], Must(comparator.Greedy(link, 171, comparator.WithStart(start))).Pairs()[0])
}

func TestDesignsOnHardChannels(t *testing.T) {
	link := rayleigh(Rand(4), 4, 2, 10)
	scaled := func(factor, noiseVar float64, entries []complex128) channel.Link {
		cmplxs.ScaleReal(factor, entries)
		return channel.Link{H: Must(channel.New(mat.NewCDense(4, 2, entries))), SignalVar: 1, NoiseVar: noiseVar}
	}
	ones := func() []complex128 { return slices.Repeat([]complex128{1}, 8) }
	for _, design := range []func(channel.Link, int, ...comparator.Option) (*comparator.Network, error){comparator.Greedy, comparator.SequentialSINR} {
		require.Equal(t, Must(design(link, 9)), Must(design(scaled(1e-6, 1e-13, link.H.Complex().RawCMatrix().Data), 9)))
		require.Equal(t, Must(design(scaled(1, 0.1, ones()), 9)), Must(design(scaled(1e-6, 1e-13, ones()), 9)))
		require.Empty(t, Must(design(link, 0)).Pairs())
		for _, noiseVar := range []float64{1, 1e-8, 1e-12, 1e-30} {
			for _, hard := range []channel.Link{scaled(0, noiseVar, ones()), scaled(1, noiseVar, ones()), scaled(1, noiseVar, append(Symbols(Rand(4), 6, 1), 0, 0)), rayleigh(Rand(4), 4, 9, -10*math.Log10(noiseVar))} {
				for _, comparators := range []int{9, 28} {
					require.Equal(t, comparators, Must(comparator.New(4, Must(design(hard, comparators)).Pairs())).Comparators())
				}
			}
		}

		Refused(t, channel.ErrValue, "at most 28", Err(design(link, 29)))
		Refused(t, channel.ErrValue, "comparators is -1", Err(design(link, -1)))
		for _, bad := range []float64{0, -1, math.NaN(), math.Inf(1)} {
			Refused(t, channel.ErrValue, "NoiseVar", Err(design(scaled(1, bad, ones()), 1)))
		}
		Refused(t, channel.ErrValue, "4 disjoint", Err(design(link, 5, comparator.WithDisjoint())))
		Refused(t, channel.ErrValue, "the 0 allowed", Err(design(link, 1, comparator.WithAllowed(nil))))
		Refused(t, channel.ErrValue, "allowed pair 0 is (0, 8)", Err(design(link, 1, comparator.WithAllowed([]pair{{0, 8}}))))
		Refused(t, channel.ErrValue, "at most the 1 disjoint", Err(design(link, 2, comparator.WithDisjoint(), comparator.WithAllowed([]pair{{0, 1}, {0, 2}}))))
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		require.ErrorIs(t, Err(design(link, 4, comparator.WithContext(ctx))), context.Canceled)
	}
	Refused(t, channel.ErrValue, "WithPasses", Err(comparator.SequentialSINR(link, 1, comparator.WithPasses(2))))
	Refused(t, channel.ErrShape, "28 comparators", Err(comparator.Greedy(link, 1, comparator.WithStart(Must(comparator.Full(4))))))
	Refused(t, channel.ErrShape, "links[1] has 3", Err(comparator.GreedyFixed([]channel.Link{link, rayleigh(Rand(4), 3, 2, 0)}, 1)))
	Refused(t, channel.ErrTooLarge, "limit is 2 GiB", Err(comparator.Greedy(rayleigh(Rand(4), 1000, 1, 0), 1)))
}

func TestGreedyTakesTheMemoryThatItStates(t *testing.T) {
	for _, users := range []int{2, 64} {
		links := slices.Repeat([]channel.Link{rayleigh(Rand(5), 16, users, 10)}, 40)
		m, k := 64.0, 2*float64(users)
		stated := 40 * (8*(m+2*k+7)*(496+32) + 8*(m+k)*(m+32))
		if !Racing() { // or work space would count again each time that it is dropped
			require.InEpsilon(t, stated, Allocated(func() { Must(comparator.GreedyFixed(links, 32)) }), 0.15)
		}
	}
	links := slices.Repeat([]channel.Link{rayleigh(Rand(5), 16, 64, 10)}, 2000)
	bytes := Allocated(func() { Refused(t, channel.ErrTooLarge, "limit is 2 GiB", Err(comparator.GreedyFixed(links, 32))) })
	require.Less(t, bytes, 1e6)
}

func TestProgressCountsEachTurn(t *testing.T) {
	var got [][2]int
	Must(comparator.Greedy(rayleigh(Rand(1), 4, 2, 10), 2, comparator.WithPasses(2), comparator.WithProgress(func(done, total int) { got = append(got, [2]int{done, total}) })))
	require.Equal(t, [][2]int{{1, 4}, {2, 4}, {3, 4}, {4, 4}}, got)
}

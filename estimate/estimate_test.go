package estimate_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestMain(m *testing.M) { Main(m) }

// receive returns the pilots as the antennas get them, slot by slot.
func receive(rng *rand.Rand, h *channel.Matrix, pilots *mat.CDense, noiseVar float64) []complex128 {
	antennas, _ := h.Dims()
	y := make([]complex128, antennas*pilots.RawCMatrix().Rows)
	Check(channel.Link{H: h, SignalVar: 1, NoiseVar: noiseVar}.TransmitBatch(y, pilots.RawCMatrix().Data, rng))
	return y
}

// quantize passes each slot through its network, or all through the only one.
func quantize(y []complex128, nets ...*comparator.Network) (z []float64) {
	for slot, part := range slices.Collect(slices.Chunk(y, nets[0].Antennas())) {
		net := nets[slot%len(nets)]
		z = append(z, make([]float64, net.Outputs())...)
		Check(net.Quantize(z[len(z)-net.Outputs():], part))
	}
	return z
}

// impair is quantize for networks that err just as they assume.
func impair(rng *rand.Rand, y []complex128, nets ...*comparator.Network) (z []float64) {
	for slot, part := range slices.Collect(slices.Chunk(y, nets[0].Antennas())) {
		net := nets[slot%len(nets)]
		z = append(z, literal.Signs(rng, literal.B(net.Antennas(), net.Pairs()), part, net.Impairment().InputVar, net.Impairment().FlipRate)...)
	}
	return z
}

func impaired(rng *rand.Rand, net *comparator.Network) *comparator.Network {
	return Must(net.Assuming(comparator.Impairment{InputVar: rng.Float64(), FlipRate: 0.2 * rng.Float64()}))
}

func squaredError(link channel.Link, h *channel.Matrix) float64 {
	return math.Pow(cmplxs.Distance(link.H.Complex().RawCMatrix().Data, h.Complex().RawCMatrix().Data, 2), 2)
}

func TestVectors(t *testing.T) {
	for _, v := range literal.Vectors().Estimators {
		users := len(v.Pilots.Re[0])
		prior := Must(channel.IID(v.Antennas, users))
		if v.Prior != nil {
			prior = Must(channel.NewCovariance(v.Antennas, users, v.Prior.Symmetric()))
		}
		net := Must(comparator.New(v.Antennas, literal.Pairs[comparator.Pair](v.Pairs)))
		require.InEpsilon(t, v.MSE, Must(estimate.NewLMMSE(net, v.Pilots.Matrix(), prior, v.NoiseVar)).MSE(), literal.Exact)
	}
}

func TestValuesFromOtherToolkits(t *testing.T) {
	normalized := func(antennas, users, slots int, noiseVar float64) float64 {
		e := Must(estimate.NewLMMSE(Must(comparator.New(antennas, nil)), Must(estimate.DFT(slots, users, 1)), Must(channel.IID(antennas, users)), noiseVar))
		return e.MSE() / float64(antennas*users)
	}
	// sampaio23/mimotoolkit gives the first seven digits, cut off, of this closed form.
	require.InDelta(t, 1-2/math.Pi*2/2.1, normalized(4, 2, 2, 0.1), 1e-14)
	require.Equal(t, 3936954, int(1e7*normalized(4, 2, 2, 0.1)))
	require.InDelta(t, 0.147887858884, normalized(2, 4, 32, 1), 5e-13) // italo-atzeni/Ch_Est_Data_Det_1-Bit
}

// effectiveB takes [Re vec Y; Im vec Y] to the inputs of each slot's outputs in turn.
func effectiveB(nets []*comparator.Network) *mat.Dense {
	antennas, slots := nets[0].Antennas(), len(nets)
	var data []float64
	for slot, net := range nets {
		b := literal.B(antennas, net.Pairs())
		for i := range net.Outputs() {
			row := make([]float64, 2*antennas*slots)
			copy(row[slot*antennas:], b.RawRowView(i)[:antennas])
			copy(row[(slots+slot)*antennas:], b.RawRowView(i)[antennas:])
			data = append(data, row...)
		}
	}
	return mat.NewDense(len(data)/(2*antennas*slots), 2*antennas*slots, data)
}

func TestEveryStructureMatchesTheDenseFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := Rand(rapid.Uint64().Draw(t, "seed"))
		antennas, users, slots, noiseVar := 2+rng.IntN(3), 1+rng.IntN(4), 1+rng.IntN(4), math.Pow(10, 1-4*rng.Float64())
		n := 2 * antennas * users
		pilots, r := mat.NewCDense(slots, users, Symbols(rng, slots*users, 1)), mat.Symmetric(literal.Identity(n, 0.3))
		switch rng.IntN(3) {
		case 0:
			r = Covariance(rng, n, 1+rng.IntN(n), 0.5)
		case 1: // orthogonal slots, some stronger than others and some silent
			slots = min(slots, users)
			pilots = mat.NewCDense(slots, users, Must(estimate.DFT(users, users, 1)).RawCMatrix().Data[:slots*users])
			cmplxs.Scale(complex(0, float64(rng.IntN(3))), pilots.RawCMatrix().Data[:users*(slots/2)])
		}
		nets := slices.Repeat([]*comparator.Network{Must(comparator.Random(rng, antennas, rng.IntN(6)))}, slots)
		nets[rng.IntN(slots)] = Must(comparator.Random(rng, antennas, rng.IntN(6)))

		e := Must(estimate.NewSwitchedLMMSE(nets, pilots, Must(channel.NewCovariance(antennas, users, r)), noiseVar))
		filter, errorCov := literal.LMMSE(effectiveB(nets), literal.Spread(pilots, antennas), r, literal.Identity(2*antennas*slots, noiseVar/2))
		Close(t, filter.T(), Must(e.Filter()), 1e-8)
		Close(t, errorCov, e.ErrorCovariance().Matrix(), 1e-8)
		require.InEpsilon(t, errorCov.Trace(), e.MSE(), 1e-8)

		z := quantize(Symbols(rng, antennas*slots, 1), nets...)
		link := Must(e.Estimate(z, 2))
		require.InDeltaSlice(t, literal.Product(1, filter.T(), mat.NewVecDense(len(z), z)).RawMatrix().Data, literal.Vector(link.H.Complex()).RawVector().Data, 1e-8)
		for _, c := range []*channel.Constellation{channel.BPSK(), channel.QPSK()} {
			Close(t, literal.Product(2, literal.Gamma(errorCov, antennas, users, c.Points())), Must(link.Gamma(c)), 1e-8)
		}
	})
}

type linearEstimator interface {
	estimate.Estimator
	MSE() float64
	ErrorCovariance() *channel.Covariance
}

func TestErrorStatisticsMatchMonteCarlo(t *testing.T) {
	const antennas, users, n, noiseVar = 2, 3, 12, 0.2
	for seed := range uint64(18) {
		rng, slots, kind := Rand(seed), 2+int(seed%3), seed/6
		prior := Must(channel.IID(antennas, users))
		if seed/3%2 == 0 {
			prior = Must(channel.NewCovariance(antennas, users, Covariance(rng, n, n, 0.5)))
		}
		net, pilots := Must(comparator.Random(rng, antennas, 3)), Must(estimate.DFT(slots, users, 1.5))
		e := [...]linearEstimator{
			Must(estimate.NewLMMSE(net, pilots, prior, noiseVar)),
			Must(estimate.NewLeastSquares(net, pilots, prior, noiseVar)),
			Must(estimate.NewUnquantized(pilots, prior, noiseVar)),
		}[kind]
		var (
			mse     Mean
			moments [n * n]Mean
		)
		for range 4000 {
			h := Must(prior.Draw(rng, antennas, users))
			y := receive(rng, h, pilots, noiseVar)
			z := quantize(y, net)
			if kind == 2 {
				z = nil
				for slot := range slices.Chunk(y, antennas) {
					z = append(z, literal.Vector(mat.NewCDense(antennas, 1, slot)).RawVector().Data...)
				}
			}
			link := Must(e.Estimate(z, 1))
			miss := literal.Vector(h.Complex())
			miss.SubVec(miss, literal.Vector(link.H.Complex()))
			mse.Add(mat.Dot(miss, miss))
			for i := range moments {
				moments[i].Add(miss.AtVec(i/n) * miss.AtVec(i%n))
			}
		}
		mse.Near(t, e.MSE(), seed)
		for i := range moments {
			moments[i].Near(t, e.ErrorCovariance().Matrix().At(i/n, i%n), seed)
		}
	}
}

func TestLeastSquaresInvertsTheLinearPart(t *testing.T) {
	net, pilots := Must(comparator.Random(Rand(1), 3, 4)), Must(estimate.DFT(3, 2, 1))
	b := effectiveB([]*comparator.Network{net, net, net})
	linear := literal.Product(1, b, literal.Spread(pilots, 3))
	gain, _ := literal.Arcsine(literal.Sum(literal.Product(0.5, linear, linear.T()), literal.Product(0.05, b, b.T())))
	var want mat.Dense
	require.NoError(t, want.Solve(literal.Product(1, gain, linear), literal.Identity(30, 1)))
	Close(t, &want, Must(Must(estimate.NewLeastSquares(net, pilots, Must(channel.IID(3, 2)), 0.1)).Filter()), 1e-10)
}

func TestKappa(t *testing.T) {
	exact := Must(estimate.NewLMMSE(Must(comparator.New(16, nil)), Must(estimate.DFT(4, 4, 2)), Must(channel.IID(16, 4)), 0.3)).MSE()
	require.InEpsilon(t, exact, 64*(1-2*Must(estimate.Kappa(16, 4, 0, 2, 0.3))), 1e-12)
	require.InEpsilon(t, 0.5*8/8.3*(1-(math.Pi-2)/(4+math.Pi-2)), Must(estimate.Kappa(16, 4, 32, 2, 0.3)), 1e-12)
}

func TestLargeArraysNeedNoDenseCovariance(t *testing.T) {
	rng := Rand(2)
	net := Must(comparator.Random(rng, 256, 512))
	pilots := Must(estimate.DFT(64, 64, 1))
	prior := Must(channel.IID(256, 64))
	e, h := Must(estimate.NewLMMSE(net, pilots, prior, 0.1)), Must(prior.Draw(rng, 256, 64))
	got := squaredError(Must(e.Estimate(quantize(receive(rng, h, pilots, 0.1), net), 1)), h)
	require.InEpsilon(t, e.MSE(), got, 5*math.Sqrt(4.0/(2*256*64))) // a sum of that many squares, each with kurtosis under 5
}

func TestBadInput(t *testing.T) {
	net := Must(comparator.Full(2))
	pilots := Must(estimate.DFT(2, 2, 1))
	prior := Must(channel.IID(2, 2))
	for _, bad := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		Refused(t, channel.ErrValue, "NoiseVar", Err(estimate.NewLMMSE(net, pilots, prior, bad)))
		Refused(t, channel.ErrValue, "signalVar", Err(Must(estimate.NewEP(net, pilots, prior, 1)).Estimate(slices.Repeat([]float64{1}, 20), bad)))
	}
	Refused(t, channel.ErrShape, "pilots is 2x3", Err(estimate.NewLMMSE(net, Must(estimate.DFT(2, 3, 1)), prior, 1)))
	Refused(t, channel.ErrValue, "pilots[0,1]", Err(estimate.NewLMMSE(net, mat.NewCDense(1, 2, []complex128{1, complex(math.Inf(1), 0)}), prior, 1)))
	Refused(t, channel.ErrValue, "prior", Err(estimate.NewLMMSE(net, pilots, nil, 1)))
	Refused(t, channel.ErrShape, "has 2 antennas", Err(estimate.NewLMMSE(net, pilots, Must(channel.IID(3, 2)), 1)))
	Refused(t, channel.ErrShape, "2 slots", Err(estimate.NewSwitchedEP([]*comparator.Network{net}, pilots, prior, 1)))
	Refused(t, channel.ErrValue, "correlation", Err(estimate.NewTracker(net, pilots, prior, 1, 1.1)))
	Refused(t, channel.ErrValue, "-1 and +1", Err(Must(estimate.NewTracker(net, pilots, prior, 1, 0)).Update(make([]float64, 20), 1)))
	Refused(t, channel.ErrTooLarge, "limit is 10000", Err(estimate.NewLMMSE(net, Must(estimate.DFT(1001, 2, 1)), prior, 1)))
	for _, e := range []estimate.Estimator{Must(estimate.NewLMMSE(net, pilots, prior, 1)), Must(estimate.NewEP(net, pilots, prior, 1))} {
		Refused(t, channel.ErrShape, "z has length 10, want 20", Err(e.Estimate(make([]float64, 10), 1)))
		Refused(t, channel.ErrValue, "-1 and +1", Err(e.Estimate(make([]float64, 20), 1)))
	}
}

func TestExtremesGiveFiniteEstimates(t *testing.T) {
	rng, net := Rand(3), Must(comparator.Full(3))
	for _, prior := range []*channel.Covariance{
		Must(channel.IID(3, 2)), Must(channel.Kronecker{Antenna: 1}.Covariance(3, 2)), Must(channel.NewCovariance(3, 2, mat.NewSymDense(12, nil))),
	} {
		for _, noiseVar := range []float64{1e30, 1e-8, 1e-12, 1e-30} {
			for slots := 1; slots <= 3; slots++ {
				pilots := Must(estimate.DFT(slots, 2, 1))
				z := quantize(receive(rng, Must(prior.Draw(rng, 3, 2)), pilots, noiseVar), net)
				tracker := Must(estimate.NewTracker(net, pilots, prior, noiseVar, 1))
				for i, update := range []func([]float64, float64) (channel.Link, error){
					Must(estimate.NewLMMSE(net, pilots, prior, noiseVar)).Estimate, Must(estimate.NewEP(net, pilots, prior, noiseVar)).Estimate,
					tracker.Update, tracker.Update, tracker.Update,
				} {
					link, err := update(z, 1)
					require.NoError(t, err)
					require.LessOrEqual(t, mat.Trace(link.Uncertainty.Matrix()), mat.Trace(prior.Matrix())+1e-9, fmt.Sprint(noiseVar, slots, i))
				}
			}
		}
	}
}

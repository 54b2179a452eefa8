package channel_test

import (
	"math"
	"math/bits"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestMain(m *testing.M) { Main(m) }

var constellations = []*channel.Constellation{channel.BPSK(), channel.QPSK(), channel.QAM16(), channel.QAM64()}

func meanPower(x []complex128) float64 { return math.Pow(cmplxs.Norm(x, 2), 2) / float64(len(x)) }

func TestMatrix(t *testing.T) {
	data := Symbols(Rand(1), 6, 1e-10)
	given := mat.NewCDense(3, 2, append([]complex128(nil), data...))
	h := Must(channel.New(given))
	require.True(t, mat.Equal(literal.Real(given), h.Real()))
	given.Set(0, 0, 9)
	h.Complex().Set(0, 1, 9)
	require.Equal(t, data, h.Complex().RawCMatrix().Data)
	require.Equal(t, []complex128{data[0], data[2], data[4]}, Must(h.FirstUsers(1)).Complex().RawCMatrix().Data)
	require.InDelta(t, 1, meanPower(Must(h.Normalized()).Complex().RawCMatrix().Data), 1e-12)
}

func TestConstellationsAreThoseOf3GPP(t *testing.T) {
	for _, c := range constellations {
		points := c.Points()
		require.InDelta(t, 1, meanPower(points), 1e-12)
		nearest := math.Inf(1)
		for _, p := range points[1:] {
			nearest = min(nearest, cmplx.Abs(p-points[0]))
		}
		for i, p := range points {
			label, s := make([]byte, c.Bits()), make([]float64, 6)
			for b := range label {
				label[b] = byte(i >> (c.Bits() - 1 - b) & 1)
				s[b] = 1 - 2*float64(label[b])
			}
			want := map[int]complex128{
				1: complex(s[0], 0),
				2: complex(s[0], s[1]) / math.Sqrt2,
				4: complex(s[0]*(2-s[2]), s[1]*(2-s[3])) / complex(math.Sqrt(10), 0),
				6: complex(s[0]*(4-s[2]*(2-s[4])), s[1]*(4-s[3]*(2-s[5]))) / complex(math.Sqrt(42), 0),
			}[c.Bits()]
			x := make([]complex128, 1)
			require.NoError(t, c.Modulate(x, label, 4))
			require.True(t, cmplxs.EqualApprox([]complex128{want, 2 * want}, []complex128{p, x[0]}, 1e-14))
			for j, q := range points[:i] {
				if cmplx.Abs(p-q) < 1.01*nearest {
					require.Equal(t, 1, bits.OnesCount(uint(i^j)), "neighbours in %v", c)
				}
			}
		}
	}
}

func TestGeneratedSamplesHaveTheSNRAskedFor(t *testing.T) {
	const antennas, snr = 3, 7.0
	for _, users := range []int{1, 8} {
		for _, onPilots := range []bool{true, false} {
			rng := Rand(2)
			var received, noise Mean
			for range 4000 {
				link := Must(channel.NewLink(Must(channel.Rayleigh{}.Draw(rng, antennas, users)), snr))
				require.InDelta(t, snr, Must(link.SNR()), 1e-12)
				x, y := Must(estimate.DFT(users, users, 1)).RawCMatrix().Data, make([]complex128, users*antennas)
				for i := 0; !onPilots && i < len(x); i++ {
					x[i] = channel.QAM16().Points()[rng.IntN(16)]
				}
				require.NoError(t, link.TransmitBatch(y, x, rng))
				received.Add(meanPower(y))
				require.NoError(t, link.Transmit(y[:antennas], make([]complex128, users), rng))
				noise.Add(meanPower(y[:antennas]))
			}
			noise.Near(t, math.Pow(10, -snr/10))
			received.Near(t, float64(users)+math.Pow(10, -snr/10))
		}
	}
}

func TestGammaIsTheSumOverAllSymbolVectors(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := Rand(rapid.Uint64().Draw(t, "seed"))
		antennas, users, c := 1+rng.IntN(3), 1+rng.IntN(3), constellations[rng.IntN(2)]
		if users < 3 {
			c = constellations[rng.IntN(3)]
		}
		n, lambda := 2*antennas*users, rng.Float64()
		old, fresh := Covariance(rng, n, 1+rng.IntN(n), 0.1), Covariance(rng, n, n, 0.5)
		link := channel.Link{
			H: Must(channel.Rayleigh{}.Draw(rng, antennas, users)), SignalVar: 1.5, NoiseVar: 1,
			Uncertainty: Must(channel.NewCovariance(antennas, users, old)),
		}
		Close(t, literal.Product(1.5, literal.Gamma(old, antennas, users, c.Points())), Must(link.Gamma(c)), 1e-12)
		later := Must(channel.Outdated(link, lambda, Must(channel.NewCovariance(antennas, users, fresh))))
		Close(t, literal.Product(math.Sqrt(lambda), link.H.Real()), later.H.Real(), 1e-14)
		Close(t, literal.Sum(literal.Product(lambda, old), literal.Product(1-lambda, fresh)), later.Uncertainty.Matrix(), 1e-14)
	})
}

func TestModelsHaveTheirCovariance(t *testing.T) {
	const antennas, users, n = 3, 2, 12
	kronecker, singular := channel.Kronecker{Antenna: 0.8, User: -0.5}, Covariance(Rand(3), n, 5, 0.5)
	exponential := func(size int, r float64) *mat.Dense {
		return literal.Tabulate(size, size, func(i, j int) float64 { return math.Pow(r, math.Abs(float64(i-j))) })
	}
	var side, both mat.Dense
	side.Kronecker(exponential(users, -0.5), exponential(antennas, 0.8))
	both.Kronecker(literal.Identity(2, 0.5), &side)
	Close(t, &both, Must(kronecker.Covariance(antennas, users)).Matrix(), 1e-14)

	for model, want := range map[channel.Model]mat.Matrix{
		channel.Rayleigh{}: literal.Identity(n, 0.5),
		channel.PathLoss{Radius: 500, MinDistance: 40, Exponent: 3}: literal.Identity(n, 0.5),
		kronecker: &both,
		Must(channel.NewCovariance(antennas, users, singular)):               singular,
		Must(channel.NewCovariance(antennas, users, literal.Identity(n, 2))): literal.Identity(n, 2),
	} {
		var moments [n * n]Mean
		for rng, i := Rand(4), 0; i < 5000; i++ {
			h := literal.Vector(Must(model.Draw(rng, antennas, users)).Complex())
			for j := range moments {
				moments[j].Add(h.AtVec(j/n) * h.AtVec(j%n))
			}
		}
		for j := range moments {
			moments[j].Near(t, want.At(j/n, j%n), "%T", model)
		}
	}
}

func TestRicianPathLossAndAging(t *testing.T) {
	const k, rho = 3.0, 0.6
	var second, fourth, across, lagged, aged, distant Mean
	for rng, i := Rand(5), 0; i < 20000; i++ {
		h := Must(channel.Rician{K: k}.Draw(rng, 2, 1))
		a, b := h.Complex().At(0, 0), h.Complex().At(1, 0)
		second.Add(math.Pow(cmplx.Abs(a), 2))
		fourth.Add(math.Pow(cmplx.Abs(a), 4))
		across.Add(real(a * cmplx.Conj(b)))
		next := Must(channel.GaussMarkov(rng, h, rho, Must(channel.IID(2, 1)))).Complex().At(0, 0)
		lagged.Add(real(next * cmplx.Conj(a)))
		aged.Add(math.Pow(cmplx.Abs(next), 2))
		drop := Must(channel.PathLoss{Radius: 9, Exponent: 3}.Draw(rng, 1, 2)).Complex()
		distant.Add(math.Pow(math.Log(cmplx.Abs(drop.At(0, 0)/drop.At(0, 1)))*2, 2))
	}
	second.Near(t, 1)
	fourth.Near(t, (k*k+4*k+2)/((k+1)*(k+1)))
	across.Near(t, k/(k+1)*math.J0(math.Pi))
	lagged.Near(t, rho)
	aged.Near(t, 1)
	distant.Near(t, 2*(1.5*1.5+math.Pi*math.Pi/6)) // ln d² is exponential, and ln |h|² is Gumbel

	require.InDelta(t, 0, Must(channel.Jakes(100, 2.404825557695773/(200*math.Pi))), 1e-12) // the first zero of J₀
}

func TestBadInput(t *testing.T) {
	link, prior := Must(channel.NewLink(Must(channel.Rayleigh{}.Draw(Rand(6), 1, 1)), 0)), Must(channel.IID(1, 1))
	Refused(t, channel.ErrValue, "h[0,1] is (NaN", Err(channel.New(mat.NewCDense(1, 2, []complex128{0, cmplx.NaN()}))))
	Refused(t, channel.ErrShape, "h is 0x0", Err(channel.New(&mat.CDense{})))
	Refused(t, channel.ErrValue, "all zeros", Err(Must(channel.New(mat.NewCDense(1, 1, nil))).Normalized()))
	Refused(t, channel.ErrTooLarge, "limit is 256", Err(channel.Rayleigh{}.Draw(Rand(6), 1, 1<<40)))
	Refused(t, channel.ErrShape, "r is 3x3, want 2x2", Err(channel.NewCovariance(1, 1, mat.NewSymDense(3, nil))))
	for _, r := range [][]float64{{1, 2, 2, 1}, {0, 1e-20, 1e-20, 0}, {-1, 0, 0, -1}, {1e-20, 0, 0, -1e-22}} {
		Refused(t, channel.ErrValue, "not positive semidefinite", Err(channel.NewCovariance(1, 1, mat.NewSymDense(2, r))))
	}
	Refused(t, channel.ErrValue, "r[0,0] is +Inf", Err(channel.NewCovariance(1, 1, literal.Identity(2, math.Inf(1)))))
	for _, lambda := range []float64{-0.1, 1.1, math.NaN()} {
		Refused(t, channel.ErrValue, "lambda", Err(channel.Outdated(link, lambda, prior)))
	}
	Refused(t, channel.ErrShape, "prior is for a 2x1", Err(channel.Outdated(link, 0.5, Must(channel.IID(2, 1)))))
	Refused(t, channel.ErrValue, "bits[1] is 2", channel.QPSK().Modulate(make([]complex128, 1), []byte{0, 2}, 1))
	Refused(t, channel.ErrValue, "K is -1", Err(channel.Rician{K: -1}.Draw(Rand(6), 1, 1)))
	Refused(t, channel.ErrValue, "MinDistance", Err(channel.PathLoss{Radius: 1, MinDistance: 2}.Draw(Rand(6), 1, 1)))
	link.Uncertainty = Must(channel.IID(1, 2))
	Refused(t, channel.ErrShape, "Uncertainty is for a 1x2", link.Validate())
}

func TestOutputsMayOverlapInputs(t *testing.T) {
	const antennas, users, vectors = 3, 2, 5
	rng := Rand(1)
	link := Must(channel.NewLink(Must(channel.Rayleigh{}.Draw(rng, antennas, users)), 10))
	x := Symbols(rng, vectors*users, 1)
	t.Run("Transmit", func(t *testing.T) {
		AnyOverlap(t, x[:users], antennas, func(y, x []complex128) error { return link.Transmit(y, x, Rand(2)) })
	})
	t.Run("TransmitBatch", func(t *testing.T) {
		AnyOverlap(t, x, vectors*antennas, func(y, x []complex128) error { return link.TransmitBatch(y, x, Rand(2)) })
	})
	t.Run("Drifting.TransmitBatch", func(t *testing.T) {
		AnyOverlap(t, x, vectors*antennas, func(y, x []complex128) error {
			drifting := Must(channel.Drift{Carrier: 0.1}.Start(Rand(2), channel.Scene{H: link.H}))
			return drifting.TransmitBatch(y, x, 0.1, Rand(3))
		})
	})
	t.Run("SoftSymbols", func(t *testing.T) {
		AnyOverlap(t, []float64{1, -2, 0.5, 3, 0, -1, 4, 2}, 4, func(variance, llr []float64) error {
			return channel.QPSK().SoftSymbols(make([]complex128, 4), variance, llr, 1)
		})
	})
}

package tapbelief

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/ofdmep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/test/literal"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// The dense model has the real form of one antenna's taps in each symbol, laid end to end. In real form a
// complex precision or slope counts twice.
func TestACavityIsTheDenseProductOfAllTheOtherMessages(t *testing.T) {
	const symbols, antenna = 3, 1
	sizes := ofdmep.Sizes{Antennas: 2, Users: 2, Tones: 6, Used: []int{5, 0, 2, 3}}
	prior := band.TapPrior{Taps: []band.Tap{{Delay: 0, Std: 1}, {Delay: 2, Std: 0.5}, {Delay: 1, User: 1, Std: 0.7}}, Unseen: []float64{0, 0}}
	order := 2 * len(prior.Taps)

	// toResponse takes all the unknowns to the real form of one tone's response in one symbol.
	toResponse := func(symbol, place int) *mat.Dense {
		tone := mat.NewCDense(sizes.Users, len(prior.Taps), nil)
		for i, tap := range prior.Taps {
			tone.Set(tap.User, i, cmplx.Rect(1, -2*math.Pi*float64(sizes.Used[place]*tap.Delay)/float64(sizes.Tones)))
		}
		all := mat.NewDense(2*sizes.Users, symbols*order, nil)
		all.Slice(0, 2*sizes.Users, symbol*order, (symbol+1)*order).(*mat.Dense).Copy(literal.Real(tone))
		return all
	}
	for _, ageing := range []float64{0, 0.1} {
		rng, s := Rand(1), new(dense.Scratch)
		link := Prior{Sizes: sizes, TapPrior: prior, Amplitude: 1, NoiseStd: 1, Ageing: ageing}
		belief := link.NewChannel(s, symbols)
		priorCov := literal.Tabulate(symbols*order, symbols*order, func(i, j int) float64 {
			if i%order != j%order {
				return 0
			}
			return math.Pow(prior.Taps[i%len(prior.Taps)].Std, 2) * math.Pow(1-ageing, math.Abs(float64(i/order-j/order)))
		})
		precision, slope := literal.Tabulate(symbols*order, symbols*order, func(int, int) float64 { return 0 }), mat.NewDense(symbols*order, 1, nil)

		const leftSymbol, leftPlace = 1, 2
		for _, symbol := range []int{leftSymbol, 2, 0} {
			belief.messages[symbol][0].slopes[2*antenna] = 1
			belief.takeIn(s, symbol) // which the next must replace
			belief.enter(s, leftSymbol)
			messages := belief.messages[symbol]
			for place := range messages {
				m := &messages[place]
				m.means = Symbols(rng, 2, 1)
				m.slopes = Symbols(rng, 4, 1)
				m.precision = rng.Float64()
				if symbol == leftSymbol && place == leftPlace {
					continue
				}
				signal := literal.Product(1, literal.Real(mat.NewCDense(1, 2, m.means)), toResponse(symbol, place))
				precision = literal.Sum(precision, literal.Product(2*m.precision, signal.T(), signal))
				slope = literal.Sum(slope, literal.Product(2, toResponse(symbol, place).T(), literal.Vector(mat.NewCDense(2, 1, m.slopes[2*antenna:]))))
			}
			belief.takeIn(s, symbol)
		}
		var covariance mat.Dense
		Check(covariance.Solve(literal.Sum(literal.Identity(symbols*order, 1), literal.Product(1, priorCov, precision)), priorCov))

		belief.enter(s, leftSymbol)
		cavity := &belief.cavity
		cavity.number = leftSymbol
		cavity.remove(leftPlace)
		tone := toResponse(leftSymbol, leftPlace)
		Close(t, literal.Product(1, tone, &covariance, slope), literal.Vector(mat.NewCDense(2, 1, cavity.row(cavity.means, antenna))), 1e-10)
		Close(t, literal.Product(2, tone, &covariance, tone.T()), literal.Real(mat.NewCDense(2, 2, cavity.covariance)), 1e-10)
	}
}

func TestAMessageThatIsNotFiniteIsNoticed(t *testing.T) {
	s := new(dense.Scratch)
	prior := Prior{
		Sizes:     ofdmep.Sizes{Antennas: 1, Users: 1, Tones: 2, Used: []int{0, 1}},
		TapPrior:  band.TapPrior{Taps: []band.Tap{{Std: 1}}, Unseen: []float64{0}},
		Amplitude: 1,
		NoiseStd:  1,
	}
	belief := prior.NewChannel(s, 2)
	require.True(t, belief.Finite(s))
	belief.messages[0][1].slopes[0] = cmplx.NaN()
	belief.takeIn(s, 0)
	require.False(t, belief.Finite(s))
}

// Package normal samples the standard normal distribution quickly, and gives
// its probabilities and truncated moments far into the tails.
package normal

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"
)

// The ziggurat of Marsaglia and Tsang covers the half density with layers of
// equal area. With this many, 99.6% of draws end after one comparison.
const layers = 1024

// ziggurat has the corners of the layers. Layer i is the rectangle from 0 to x[i], between the heights y[i]
// and y[i+1]. Layer 0, the base, is widened to make up for the area of the tail.
type ziggurat struct {
	x [layers + 1]float64 // the right edges, from the base up to x[layers] = 0
	y [layers + 1]float64 // the density at each edge, but 0 for the base
}

// density returns the standard normal density, scaled to a peak of 1.
func density(x float64) float64 { return math.Exp(-x * x / 2) }

// stack builds the layers above a base that turns into the tail at r, and
// reports whether they run past the top of the density.
func (z *ziggurat) stack(r float64) (overshoots bool) {
	// Each layer has the area of the base: a rectangle up to r, and the tail beyond it.
	area := r*density(r) + math.Sqrt(math.Pi/2)*math.Erfc(r/math.Sqrt2)
	z.x[0] = area / density(r)
	z.x[1] = r
	z.y[1] = density(r)
	z.y[layers] = 1
	for i := 1; i < layers-1; i++ {
		z.y[i+1] = z.y[i] + area/z.x[i]
		if z.y[i+1] >= 1 {
			return true
		}
		z.x[i+1] = math.Sqrt(-2 * math.Log(z.y[i+1]))
	}
	return z.y[layers-1]+area/z.x[layers-1] > 1
}

// tailStart is the least r at which the layers do not overshoot. A test finds it by bisection, which
// would add milliseconds to the start of every program.
const tailStart = 4.038849846109505

var table = sync.OnceValue(func() *ziggurat {
	z := new(ziggurat)
	z.stack(tailStart)
	return z
})

// xoshiro is the xoshiro256++ generator of Blackman and Vigna. As a value it
// stays in registers, which a rand.Source cannot.
type xoshiro struct{ a, b, c, d uint64 }

// next returns 64 random bits, and the state that follows s.
func (s xoshiro) next() (uint64, xoshiro) {
	c, d := s.c^s.a, s.d^s.b
	return bits.RotateLeft64(s.a+s.d, 23) + s.a, xoshiro{
		a: s.a ^ d,
		b: s.b ^ c,
		c: c ^ s.b<<17,
		d: bits.RotateLeft64(d, 45),
	}
}

// uniform returns a uniform value in (0, 1], and advances the state.
func (s *xoshiro) uniform() float64 {
	var random uint64
	random, *s = s.next()
	return float64(random>>11+1) * 0x1p-53
}

// Fill sets dst to independent N(0, 1) values, from a stream that src seeds.
func Fill(dst []float64, src rand.Source) {
	z := table()
	// The lowest bit is set because the state must not be all zeros.
	s := xoshiro{a: src.Uint64(), b: src.Uint64(), c: src.Uint64(), d: src.Uint64() | 1}
	for i := range dst {
		var u uint64
		u, s = s.next()
		x, inside := z.point(u)
		if !inside {
			x, s = z.reject(u, s)
		}
		dst[i] = x
	}
}

// point takes a layer from the low bits of u, and a signed position in it from the top 53. It reports
// whether the position is within the next layer's edge, where the whole layer lies under the density.
func (z *ziggurat) point(u uint64) (x float64, inside bool) {
	x = float64(int64(u)>>11) * 0x1p-52 * z.x[u%layers]
	return x, math.Abs(x) < z.x[u%layers+1]
}

// reject finishes a draw whose point u lies in the tail or at the edge of its layer, by rejection
// sampling. It returns the value and the generator's new state.
func (z *ziggurat) reject(u uint64, s xoshiro) (float64, xoshiro) {
	for {
		x, inside := z.point(u)
		if inside {
			return x, s
		}
		layer := u % layers
		if layer == 0 {
			magnitude := s.beyond(z.x[1])
			return math.Copysign(magnitude, x), s
		}
		height := z.y[layer] + s.uniform()*(z.y[layer+1]-z.y[layer])
		if height < density(x) {
			return x, s
		}
		u, s = s.next()
	}
}

// beyond returns a standard normal value that is known to exceed r. It proposes an exponential
// excess of rate r, and accepts it with the probability exp(-excess²/2).
func (s *xoshiro) beyond(r float64) float64 {
	for {
		excess := -math.Log(s.uniform()) / r
		if excess*excess < -2*math.Log(s.uniform()) {
			return r + excess
		}
	}
}

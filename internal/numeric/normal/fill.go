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

type ziggurat struct {
	x [layers + 1]float64 // right edges, from the base up to x[layers] = 0
	y [layers + 1]float64 // the density there
}

func density(x float64) float64 { return math.Exp(-x * x / 2) }

// stack builds the layers above a base that turns into the tail at r, and
// reports whether they run past the top of the density.
func (z *ziggurat) stack(r float64) (overshoots bool) {
	area := r*density(r) + math.Sqrt(math.Pi/2)*math.Erfc(r/math.Sqrt2)
	z.x[0], z.x[1], z.y[1], z.y[layers] = area/density(r), r, density(r), 1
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

func (s xoshiro) next() (uint64, xoshiro) {
	c, d := s.c^s.a, s.d^s.b
	return bits.RotateLeft64(s.a+s.d, 23) + s.a, xoshiro{a: s.a ^ d, b: s.b ^ c, c: c ^ s.b<<17, d: bits.RotateLeft64(d, 45)}
}

// Fill sets dst to independent N(0, 1) values, from a stream that src seeds.
func Fill(dst []float64, src rand.Source) {
	z := table()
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

// point takes a layer from the low bits of u and a signed position from the rest.
func (z *ziggurat) point(u uint64) (x float64, inside bool) {
	x = float64(int64(u)>>11) * 0x1p-52 * z.x[u%layers]
	return x, math.Abs(x) < z.x[u%layers+1]
}

// reject handles a point that lies in the tail or at the edge of its layer.
func (z *ziggurat) reject(u uint64, s xoshiro) (float64, xoshiro) {
	uniform := func() float64 {
		var v uint64
		v, s = s.next()
		return float64(v>>11+1) * 0x1p-53
	}
	for ; ; u, s = s.next() {
		x, inside := z.point(u)
		layer := u % layers
		if inside {
			return x, s
		}
		if layer > 0 {
			if z.y[layer]+uniform()*(z.y[layer+1]-z.y[layer]) < density(x) {
				return x, s
			}
			continue
		}
		for r := z.x[1]; ; {
			if t := -math.Log(uniform()) / r; t*t < -2*math.Log(uniform()) {
				return math.Copysign(r+t, x), s
			}
		}
	}
}

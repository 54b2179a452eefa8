// Package cases has a small kernel for each construct that widen knows. Most set z from x and y, which
// have its length.
package cases

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

type vector = lanes.Vector

//lanes:kernel
func arithmeticLane(z, x, y vector) {
	for i := range z {
		z[i] = (x[i]+y[i])*(x[i]-3) - y[i]/4
	}
}

//lanes:kernel
func quotientLane(z, x, y vector) {
	for i := range z {
		z[i] = x[i] / (math.Abs(y[i]) + 1)
	}
}

//lanes:kernel
func rootLane(z, x, y vector) {
	for i := range z {
		z[i] = -math.Sqrt(math.Abs(x[i] * y[i]))
	}
}

//lanes:kernel
func fusedLane(z, x, y vector) {
	for i := range z {
		a := x[i]*y[i] + z[i]
		b := a - x[i]*2
		z[i] = a*y[i] - b*x[i]
	}
}

//lanes:kernel
func clampLane(z, x, y vector) {
	for i := range z {
		z[i] = max(-2, min(x[i], y[i]))
	}
}

//lanes:kernel
func updatesLane(z, x, y vector) {
	for i, a := range x {
		before := a
		a += a * y[i]
		a -= 3
		a *= y[i]
		a /= 2
		a++
		z[i]--
		z[i] += a - before
	}
}

//lanes:kernel
func swapsLane(z, x, y vector) {
	a, b := x[0], y[0]
	for i := range z {
		a, b = b, a+x[i]
		z[i] = a
		x[i], y[i] = y[i], x[i]
	}
}

//lanes:kernel
func indexBeforeAssignmentLane(z, x, y vector) {
	i := 0
	for i < len(z)-1 {
		i, z[i] = i+1, x[i]+y[i+1]
	}
}

//lanes:kernel
func masksLane(z, x, y vector) {
	for i := range z {
		a, b := x[i], y[i]
		if a < b {
			a = 7
			b += a
		}
		if a > -3 && b < 2 && a > b {
			twice := 2 * a
			b = twice
		}
		z[i] = 32*a + b
	}
}

//lanes:kernel
func branchesLane(z, x, y vector) {
	for i := range z {
		var sum float64
		if i < 2 {
			sum += x[i]
		}
		if i <= 2 {
			sum += 2 * y[i]
		}
		if i > len(z)-2 {
			sum += 4 * x[i]
		}
		if i >= 3 {
			sum += 8 * y[i]
		}
		if i == 1 {
			sum = -sum
		}
		if i != 4 {
			sum++
		}
		z[i] = sum
	}
}

//lanes:kernel
func loopsLane(z, x, y vector) {
	for i := len(z) - 1; i >= 0; i-- {
		for j := 0; j <= i; j += 2 {
			z[i] += x[j] * y[i-j]
		}
		for j := i; j > 0; j-- {
			z[j] -= y[i]
		}
		for j := 0; j != i; j++ {
			z[j]++
		}
		for j := i; j == 2; j += i {
			z[j] = x[j]
		}
		for range i {
			z[i] += 2
		}
	}
}

//lanes:kernel
func integersLane(z, x, y vector) {
	last := 0
	for i := range z {
		half := (i-4)>>1 + 2
		z[i] = x[half] + 16*y[i&^3] - x[min(i*i, len(x)-1)] + y[last]
		last = i - half
	}
}

//lanes:kernel
func subslicesLane(z, x, y vector) {
	for i := range z {
		head, tail := x[:i], y[i:]
		for _, a := range head {
			z[i] += a
		}
		for j, b := range tail[1:] {
			z[i:][j] -= b
		}
	}
}

const inFloat32 = false

// scrambled uses each operation on bits, in a way that gives the same number in both precisions.
func scrambled(x float64) float64 {
	if inFloat32 {
		bits := math.Float32bits(float32(x))
		exponent := bits << 1 >> 24
		return float64(math.Float32frombits((exponent+3)<<23 - 1<<23 | bits&(1<<31)))
	}
	bits := math.Float64bits(x)
	exponent := bits << 1 >> 53
	return math.Float64frombits((exponent+3)<<52 - 1<<52 | bits&(1<<63))
}

//lanes:kernel
func bitsLane(z, x, y vector) {
	for i := range z {
		z[i] = scrambled(x[i]+0.5) + y[i]
	}
}

type pair struct{ re, im float64 }

func (p pair) times(q pair) pair { return pair{re: p.re*q.re - p.im*q.im, im: p.re*q.im + p.im*q.re} }

func sumAndDifference(a, b float64) (float64, float64) { return a + b, a - b }

func addTo[Source ~[]float64](z vector, from Source) {
	for i := range z {
		z[i] += from[i]
	}
	return // A return without results must compile too.
}

//lanes:kernel
func inlinedLane(z, x, y vector) {
	for i := range z {
		p := pair{re: x[i], im: y[i]}
		q := p.times(pair{re: 2, im: z[i]})
		sum, difference := sumAndDifference(q.re, q.im)
		z[i] = sum + 4*difference + p.re
	}
	addTo(z, y)
	z[0] += lanes.Dot(x, y)
}

type link struct{ from, to int32 }

type scales struct{ gains [3]float64 }

// table has a field of each kind that a kernel can read.
type table struct {
	scales
	width  lanes.Width
	count  int
	links  []link
	shared []float64
	other  *scales
	own    vector
}

//lanes:kernel
func (t *table) fieldsLane(z vector) {
	for i := range t.count {
		l := &t.links[i]
		z[l.to+1] += t.gains[i]*t.own[l.from] - t.other.gains[2]
	}
	addTo(t.width.Part(z, 1, 2), t.shared)
}

//lanes:kernel
func argumentsLane(z vector, first int, factor float64, shared []float64, order []int32) {
	for i := first; i < len(order); i++ {
		z[i] = factor*shared[order[i]] - z[i]
	}
}

package dft

import "github.com/onebit-mimo/onebit/internal/numeric/lanes"

// four is a pass of radix 4. Its lanes are neighbouring columns.
type four struct {
	quarter, done int
	// The twiddles of inputs 1 to 3 for each k, as real and imaginary parts. They are halved, which
	// makes the pass unitary.
	twiddles []float64
	// The outputs at which the odd inputs' difference is added times i, and times -i.
	withI, againstI int
}

func newFour(roots []complex128, done int, sign Direction) four {
	f := four{quarter: len(roots) / 4, done: done, withI: 1, againstI: 3, twiddles: make([]float64, 0, 6*done)}
	if sign == Forward {
		f.withI, f.againstI = 3, 1
	}
	for k := range done {
		for q := 1; q < 4; q++ {
			root := roots[q*k*(f.quarter/done)]
			f.twiddles = append(f.twiddles, real(root)/2, imag(root)/2)
		}
	}
	return f
}

// parts is a complex number.
type parts struct{ re, im float64 }

func (a parts) plus(b parts) parts  { return parts{re: a.re + b.re, im: a.im + b.im} }
func (a parts) minus(b parts) parts { return parts{re: a.re - b.re, im: a.im - b.im} }

func (a parts) times(twiddle []float64) parts {
	re, im := twiddle[0], twiddle[1]
	return parts{re: a.re*re - a.im*im, im: a.re*im + a.im*re}
}

// load returns the number whose real part is at the start of x, and its imaginary part further on.
func load(x lanes.Vector, further int) parts { return parts{re: x[0], im: x[further]} }

func store(x lanes.Vector, further int, a parts) {
	x[0] = a.re
	x[further] = a.im
}

//lanes:kernel
func (f *four) passLane(to, from *lanes.Matrix) {
	for first := 0; first < f.quarter; first += f.done {
		for k := 0; k < f.done; k++ {
			inputs, outputs := from.Data[(first+k)*from.Stride:], to.Data[(4*first+k)*to.Stride:]
			twiddles := f.twiddles[6*k:]
			for j := 0; j < from.Cols; j++ {
				f.butterfly(outputs[j:], inputs[j:], to.Stride, f.quarter*from.Stride, twiddles)
			}
		}
	}
}

// butterfly is for one lane. Its inputs lie a step apart, and rows of its outputs a stride.
func (f *four) butterfly(outputs, inputs lanes.Vector, stride, step int, twiddles []float64) {
	further := 4 * step
	x0 := load(inputs, further)
	half := parts{re: 0.5 * x0.re, im: 0.5 * x0.im}
	x2 := load(inputs[2*step:], further).times(twiddles[2:])
	evenSum, evenGap := half.plus(x2), half.minus(x2)
	x1 := load(inputs[step:], further).times(twiddles)
	x3 := load(inputs[3*step:], further).times(twiddles[4:])
	oddSum, oddGap := x1.plus(x3), x1.minus(x3)

	apart, imaginary := f.done*stride, 4*f.quarter*stride
	store(outputs, imaginary, evenSum.plus(oddSum))
	store(outputs[2*apart:], imaginary, evenSum.minus(oddSum))
	store(outputs[f.withI*apart:], imaginary, parts{re: evenGap.re - oddGap.im, im: evenGap.im + oddGap.re})
	store(outputs[f.againstI*apart:], imaginary, parts{re: evenGap.re + oddGap.im, im: evenGap.im - oddGap.re})
}

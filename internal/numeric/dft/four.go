package dft

import "github.com/onebit-mimo/onebit/internal/numeric/lanes"

// four is a pass of radix 4. Its lanes are neighbouring columns.
type four struct {
	quarter int // n/4, the number of butterflies
	done    int // the product of the radices of the earlier passes
	// twiddles has the twiddle factors of inputs 1 to 3 for each k, as real and imaginary parts. They are
	// halved, which makes the pass unitary.
	twiddles []float64
	// Output withI gains i times the difference of the odd inputs, and output againstI gains -i times it.
	// They are outputs 1 and 3, in an order that depends on the direction.
	withI, againstI int
}

// newFour returns the pass that follows those whose radices multiply to done, given all n roots of unity.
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

// parts is a complex number. A kernel cannot hold a complex128.
type parts struct{ re, im float64 }

func (a parts) plus(b parts) parts  { return parts{re: a.re + b.re, im: a.im + b.im} }
func (a parts) minus(b parts) parts { return parts{re: a.re - b.re, im: a.im - b.im} }

func (a parts) plusITimes(b parts) parts  { return parts{re: a.re - b.im, im: a.im + b.re} }
func (a parts) minusITimes(b parts) parts { return parts{re: a.re + b.im, im: a.im - b.re} }

// times multiplies a by the number whose real and imaginary parts are the first two values of twiddle.
func (a parts) times(twiddle []float64) parts {
	re, im := twiddle[0], twiddle[1]
	return parts{re: a.re*re - a.im*im, im: a.re*im + a.im*re}
}

// load returns the number whose real part is x[0], and whose imaginary part is x[toImaginary].
func load(x lanes.Vector, toImaginary int) parts { return parts{re: x[0], im: x[toImaginary]} }

// store writes a number where load would read it.
func store(x lanes.Vector, toImaginary int, a parts) {
	x[0] = a.re
	x[toImaginary] = a.im
}

// passLane runs all the butterflies of the pass, on each column.
//
//lanes:kernel
func (f *four) passLane(to, from *lanes.Matrix) {
	for first := 0; first < f.quarter; first += f.done {
		for k := 0; k < f.done; k++ {
			inputs := from.Data[(first+k)*from.Stride:]
			outputs := to.Data[(4*first+k)*to.Stride:]
			twiddles := f.twiddles[6*k:]
			for j := 0; j < from.Cols; j++ {
				f.butterfly(outputs[j:], inputs[j:], to.Stride, f.quarter*from.Stride, twiddles)
			}
		}
	}
}

// butterfly sets four outputs to the DFT of four inputs times their twiddle factors, for one lane. The
// inputs lie inputStep apart, and the rows of the outputs' matrix lie stride apart.
func (f *four) butterfly(outputs, inputs lanes.Vector, stride, inputStep int, twiddles []float64) {
	inputImaginary := 4 * inputStep
	first := load(inputs, inputImaginary)
	x0 := parts{re: 0.5 * first.re, im: 0.5 * first.im}
	x2 := load(inputs[2*inputStep:], inputImaginary).times(twiddles[2:])
	evenSum, evenDiff := x0.plus(x2), x0.minus(x2)
	x1 := load(inputs[inputStep:], inputImaginary).times(twiddles)
	x3 := load(inputs[3*inputStep:], inputImaginary).times(twiddles[4:])
	oddSum, oddDiff := x1.plus(x3), x1.minus(x3)

	outputStep, outputImaginary := f.done*stride, 4*f.quarter*stride
	store(outputs, outputImaginary, evenSum.plus(oddSum))
	store(outputs[2*outputStep:], outputImaginary, evenSum.minus(oddSum))
	store(outputs[f.withI*outputStep:], outputImaginary, evenDiff.plusITimes(oddDiff))
	store(outputs[f.againstI*outputStep:], outputImaginary, evenDiff.minusITimes(oddDiff))
}

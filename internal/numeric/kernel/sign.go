package kernel

// Sign is the output of a comparator: -1 if plus < minus, and +1 otherwise.
func Sign(plus, minus float64) float64 { return float64(1 - 2*Bit(plus < minus)) }

// Bit returns 1 for true and 0 for false. It compiles without a branch, which random signs would mispredict.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Signs sets dst to -1 where plus < minus, and to +1 elsewhere.
func Signs(dst, plus, minus []float64) {
	n := vectorized(len(dst))
	if n > 0 {
		signsAsm(&dst[0], &plus[:n][0], &minus[:n][0], n)
	}
	signsGo(dst[n:], plus[n:], minus[n:])
}

// CountOpposite counts the places where just one of x and y is negative.
func CountOpposite(x, y []float64) int {
	n := vectorized(len(x))
	count := 0
	if n > 0 {
		count = countOppositeAsm(&x[0], &y[:n][0], n)
	}
	return count + countOppositeGo(x[n:], y[n:])
}

func signsGo(dst, plus, minus []float64) {
	for j := range dst {
		dst[j] = Sign(plus[j], minus[j])
	}
}

func countOppositeGo(x, y []float64) int {
	count := 0
	for j, v := range x {
		count += Bit(v < 0) ^ Bit(y[j] < 0)
	}
	return count
}

package kernel

// These kernels are sum-product decoding of parity checks, with one check in each lane.
// A bit is held as its odds P(0)/P(1), so that no step takes a logarithm. Its bias
// P(0)-P(1) is (odds-1)/(odds+1), and the bias of a sum of bits is the product of their biases.
//
// A check's message to a bit needs the product of the biases of all its other bits. A forward pass
// over the bits gives the product before each bit, and a backward pass gives the product after it.
//
// The length of product must be a positive multiple of Lanes.

// ParitySaved is the number of values for each check that ParityForward saves for ParityBackward.
const ParitySaved = 3

// Each group of Lanes checks saves three vectors, at these offsets.
const (
	savedOdds    = 0 * Lanes // the bit's extrinsic odds, without the check's own message
	savedBias    = 1 * Lanes // the bias of those odds
	savedProduct = 2 * Lanes // the product of the biases of the earlier bits
)

// ParityForward is the forward pass's step for one bit of each check. It takes the check's last
// message out of the odds, by that message's reciprocal, and multiplies product by the bias of the rest.
func ParityForward(saved, product, odds, reciprocal []float64) {
	n := len(product)
	if useAsm {
		parityForwardAsm(&saved[:ParitySaved*n][0], &product[0], &odds[:n][0], &reciprocal[:n][0], n)
	} else {
		parityForwardGo(saved, product, odds, reciprocal)
	}
}

// ParityBackward is the backward pass's step, for which product starts afresh. It sets odds to the
// saved extrinsic odds times the check's new message, and reciprocal to 1 over that message.
func ParityBackward(odds, reciprocal, product, saved []float64) {
	n := len(product)
	if useAsm {
		parityBackwardAsm(&odds[:n][0], &reciprocal[:n][0], &product[0], &saved[:ParitySaved*n][0], n)
	} else {
		parityBackwardGo(odds, reciprocal, product, saved)
	}
}

// ParitySign multiplies product by a number that is positive where the bit is more likely 0,
// negative where it is more likely 1, and zero in a tie. So a product that was positive is
// positive again after all the bits of a check if their hard decisions satisfy it.
func ParitySign(product, odds []float64) {
	n := len(product)
	if useAsm {
		paritySignAsm(&product[0], &odds[:n][0], n)
	} else {
		paritySignGo(product, odds)
	}
}

// savedFor returns the saved values from the first one of a check on.
func savedFor(saved []float64, check int) []float64 {
	firstOfGroup := check &^ (Lanes - 1)
	return saved[ParitySaved*firstOfGroup+check%Lanes:]
}

func parityForwardGo(saved, product, odds, reciprocal []float64) {
	for i, before := range product {
		own := savedFor(saved, i)
		extrinsic := odds[i] * reciprocal[i]
		bias := (extrinsic - 1) / (extrinsic + 1)
		own[savedProduct] = before
		own[savedBias] = bias
		own[savedOdds] = extrinsic
		product[i] = before * bias
	}
}

func parityBackwardGo(odds, reciprocal, product, saved []float64) {
	for i, after := range product {
		own := savedFor(saved, i)
		others := after * own[savedProduct]
		// The message is even/odd: the odds that the sum of the other bits is even.
		even, odd := 1+others, 1-others
		scale := 1 / (even * odd) // One division serves both ratios.
		odds[i] = even * even * scale * own[savedOdds]
		reciprocal[i] = odd * odd * scale
		product[i] = after * own[savedBias]
	}
}

func paritySignGo(product, odds []float64) {
	for i := range product {
		product[i] *= min(odds[i], 2) - 1 // No factor exceeds 1, so the product cannot overflow.
	}
}

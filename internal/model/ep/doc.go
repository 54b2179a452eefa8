// Package ep is expectation propagation (EP) for y = Fw + n, when all that is known
// of y is that some samples, and differences of samples, lie in intervals.
//
// EP replaces each such constraint, and the prior of each source that is not Gaussian, by a Gaussian
// factor. A round computes the joint Gaussian over w and y, and then moves every such factor towards
// the one that matches the moments of the exact factor. For half-spaces under a Gaussian, this is the method of
//
//	J. P. Cunningham, P. Hennig and S. Lacoste-Julien, "Gaussian probabilities and
//	expectation propagation", arXiv:1111.6832, 2011.
//
// # Words
//
//   - The sources are the entries of w. The leading ones, which carry bits, are the streams.
//   - The ground is one more sample, which is always zero. An ADC compares its sample with the ground.
//   - Evidence on x is a Gaussian likelihood exp(slope·x - precision·x²/2).
//   - A site is the evidence that replaces one exact factor. Its cavity is the Gaussian without it.
//   - The tilted distribution is the cavity times the exact factor. The site's target is the evidence that gives
//     the same mean and variance with the cavity.
//   - A step is the share of the way, from 0 to 1, that a site moves towards its target. A step under 1 is damping.
//   - The curvature of a log-likelihood is its second derivative, negated.
//
// # Parts
//
// A [Solver] works on one vector in each lane of a register, as package lanes explains. The lanes
// may be received vectors, the slots of a block, the times of an OFDM symbol, or candidates for
// what was sent. A function that is "for one lane" is inlined into the kernels.
//
// Each step returns the value on which the next is a method:
//
//	solver := net.Borrow(width)
//	system := solver.Use(models)
//	problem := system.Observe(z, faults)
//	posterior := problem.Start(priors)
//	posterior.Round(step)
//
// [Streams] gives the streams the prior of a constellation, and finds their log-likelihood ratios (LLRs).
// [States] keeps the sites of many groups of vectors between their turns in one solver.
package ep

package link

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// blockDetector is any detector, in the form that takes the outputs z of many vectors at once.
type blockDetector struct {
	bits func(bits []byte, z []float64, vectors int) error
	llrs func(llr, z []float64, vectors int) error
	// extrinsic is llrs given priors. It is nil if the detector takes none.
	extrinsic func(llr, z, priors []float64, vectors int) error
	// filter is nil unless the detector is nothing but a linear filter.
	filter linearFilter
}

// linearFilter is a detector like [detect.Linear].
type linearFilter interface {
	Filter() *mat.Dense
	Bias() []float64
}

// batchDetector is a detector that is faster on several vectors at once.
type batchDetector interface {
	DetectBatch(bits []byte, z []float64) error
	LLRBatch(llr, z []float64) error
}

// batchTurboDetector is a turbo detector that is faster on several vectors at once.
type batchTurboDetector interface {
	ExtrinsicBatch(llr, z, priors []float64) error
}

// jointDetector returns a joint receiver that has been given the outputs of its pilots.
func jointDetector(joint jointReceiver, pilots []float64) blockDetector {
	afterPilots := func(z []float64, use func(block []float64) error) error {
		s := dense.Borrow()
		defer s.Release()
		block := s.DirtyVector(len(pilots) + len(z))
		copy(block, pilots)
		copy(block[len(pilots):], z)
		return use(block)
	}
	return blockDetector{
		bits: func(bits []byte, z []float64, _ int) error {
			return afterPilots(z, func(block []float64) error { return joint.DetectBlock(bits, block) })
		},
		llrs: func(llr, z []float64, _ int) error {
			return afterPilots(z, func(block []float64) error { return joint.LLRBlock(llr, block) })
		},
		extrinsic: func(llr, z, priors []float64, _ int) error {
			return afterPilots(z, func(block []float64) error { return joint.ExtrinsicBlock(llr, block, priors) })
		},
	}
}

// vectorDetector returns a detector that is given a few vectors at a time, until ctx ends.
func vectorDetector(ctx context.Context, d detect.Detector) blockDetector {
	batch, batched := part.As[batchDetector](d)
	all := blockDetector{
		bits: func(bits []byte, z []float64, vectors int) error {
			step := stepFor(batched, z, vectors)
			return inSteps(ctx, vectors, step, func(s span) error {
				if step > 1 {
					return batch.DetectBatch(within(s, bits), within(s, z))
				}
				return d.Detect(within(s, bits), within(s, z))
			})
		},
		llrs: func(llr, z []float64, vectors int) error {
			step := stepFor(batched, z, vectors)
			return inSteps(ctx, vectors, step, func(s span) error {
				if step > 1 {
					return batch.LLRBatch(within(s, llr), within(s, z))
				}
				return d.LLR(within(s, llr), within(s, z))
			})
		},
	}
	if turbo, ok := d.(detect.TurboDetector); ok {
		batch, batched := part.As[batchTurboDetector](d)
		all.extrinsic = func(llr, z, priors []float64, vectors int) error {
			step := stepFor(batched, z, vectors)
			return inSteps(ctx, vectors, step, func(s span) error {
				if step > 1 {
					return batch.ExtrinsicBatch(within(s, llr), within(s, z), within(s, priors))
				}
				return turbo.Extrinsic(within(s, llr), within(s, z), within(s, priors))
			})
		}
	}
	if filter, ok := part.As[linearFilter](d); ok {
		all.filter = filter
	}
	return all
}

// stepFor returns how many vectors a detector is given at a time, out of all those whose outputs
// are z. A run can end only between steps, so a step is short. It is at most one block of a flat
// link, and an OFDM symbol of many tones goes by itself.
func stepFor(batched bool, z []float64, vectors int) int {
	const mostOutputs = 1 << 14
	const leastBatch = 3 // Fewer would leave so many of EP's lanes idle that they are faster one by one.
	if !batched || vectors < leastBatch {
		return 1
	}
	outputsInVector := len(z) / vectors
	step := max(1, min(blockSize, mostOutputs/outputsInVector))
	if step > lanes.Most {
		step -= step % lanes.Most // This leaves none of EP's lanes idle.
	}
	return step
}

// span is the vectors with numbers in [from, to), out of all of them.
type span struct{ from, to, all int }

// within returns the values that belong to a span, out of those of all the vectors.
func within[T byte | float64](s span, values []T) []T {
	each := len(values) / s.all
	return values[s.from*each : s.to*each]
}

// inSteps calls do for each span of step vectors in turn, until it fails or ctx ends.
func inSteps(ctx context.Context, vectors, step int, do func(span) error) error {
	for from := 0; from < vectors; from += step {
		err := do(span{from: from, to: min(from+step, vectors), all: vectors})
		if err = check.First(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

package detect_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/model/batch"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// anyOverlapWithPriors has the LLRs of a call overlap its outputs, and then its priors.
func anyOverlapWithPriors(t *testing.T, z []float64, bits int, extrinsic func(llr, z, priors []float64) error) {
	t.Helper()
	rng := Rand(2)
	priors := make([]float64, bits)
	for i := range priors {
		priors[i] = rng.NormFloat64()
	}
	AnyOverlap(t, z, bits, func(llr, z []float64) error { return extrinsic(llr, z, priors) })
	AnyOverlap(t, priors, bits, func(llr, priors []float64) error { return extrinsic(llr, z, priors) })
}

func TestLLRsMayOverlapTheOutputsAndThePriors(t *testing.T) {
	const users, vectors = 2, batch.BlockSize + 4
	rng, c := Rand(1), channel.QAM16()
	link := rayleigh(rng, 2, users, 8)
	sent, y := send(rng, link, c, vectors)
	bits := users * c.Bits()
	everyDetector(link, c, y, func(d batchDetector, z []float64) {
		t.Run(fmt.Sprintf("%T", d), func(t *testing.T) {
			first := z[:len(z)/vectors]
			AnyOverlap(t, first, bits, d.LLR)
			AnyOverlap(t, z, len(sent), d.LLRBatch)
			if d, ok := d.(turboBatchDetector); ok {
				anyOverlapWithPriors(t, first, bits, d.Extrinsic)
				anyOverlapWithPriors(t, z, len(sent), d.ExtrinsicBatch)
				llr := slices.Repeat([]float64{1}, bits)
				NoAllocations(t, func() error { return d.Extrinsic(llr, first, llr) })
			}
		})
	})
}

func TestTheLLRsOfABlockMayOverlapItsOutputsAndItsPriors(t *testing.T) {
	s := setting{antennas: 4, users: 2, comparators: 4, c: channel.QPSK(), snr: 10, vectors: 20}
	t.Run("Joint", func(t *testing.T) {
		b := s.troubled(Rand(1), trouble{}, 4)
		j := b.receiver()
		AnyOverlap(t, b.z, len(b.bits), j.LLRBlock)
		anyOverlapWithPriors(t, b.z, len(b.bits), j.ExtrinsicBlock)
	})

	s.vectors = 2
	b := ofdmSetting{setting: s, taps: 2, tones: 8, used: 8}.burst(Rand(1))
	t.Run("OFDMJoint", func(t *testing.T) {
		j := b.receiver()
		AnyOverlap(t, b.z, len(b.bits), j.LLRBlock)
		anyOverlapWithPriors(t, b.z, len(b.bits), j.ExtrinsicBlock)
	})
	data := b.z[b.tones*b.net.Outputs():]
	t.Run("OFDMEP", func(t *testing.T) {
		anyOverlapWithPriors(t, data, len(b.bits), Must(detect.NewOFDMEP(b.net, b.truth, b.c)).ExtrinsicBatch)
	})
	t.Run("OFDMLinear", func(t *testing.T) {
		AnyOverlap(t, data, len(b.bits), Must(detect.NewOFDMLMMSE(b.net, b.truth, b.c)).LLRBatch)
	})
}

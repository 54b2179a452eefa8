package describe

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"math"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/realform"
)

// digest hashes numbers without their last bits, in which processors may differ.
type digest struct {
	hash hash.Hash
	word [8]byte
}

func newDigest() *digest { return &digest{hash: sha256.New()} }

// add hashes one number, rounded to the first 32 of the 52 bits of its fraction.
func (d *digest) add(v float64) {
	const dropped = 20
	const half = 1 << (dropped - 1)
	bits := math.Float64bits(v + 0) // Adding 0 turns -0 into +0.
	binary.LittleEndian.PutUint64(d.word[:], (bits+half)>>dropped)
	d.hash.Write(d.word[:])
}

// String returns the first eight bytes of the hash, in hexadecimal.
func (d *digest) String() string { return fmt.Sprintf("%.8x", d.hash.Sum(nil)) }

// Matrices returns a digest of the channels.
func Matrices(matrices []*channel.Matrix) string {
	d := newDigest()
	for _, m := range matrices {
		entries := m.Complex()
		if entries == nil {
			continue
		}
		for _, v := range entries.RawCMatrix().Data {
			d.add(real(v))
			d.add(imag(v))
		}
	}
	return d.String()
}

// Pilots returns a digest of a block of pilots.
func Pilots(pilots *mat.CDense) string {
	symbols := pilots.RawCMatrix().Data
	// A part that should be 0 may be any tiny number after rounding. The shift hides those digits.
	shift := 2 * cmplxs.Norm(symbols, math.Inf(1))
	d := newDigest()
	for _, v := range symbols {
		d.add(real(v) + shift)
		d.add(imag(v) + shift)
	}
	return d.String()
}

// describeCovariance gives a white covariance by its variance, and any other by a digest of its lower triangle.
func describeCovariance(covariance *channel.Covariance) string {
	if covariance.Matrix() == nil {
		return "none"
	}
	r := (*realform.Covariance)(covariance)
	if variance, ok := r.White(); ok {
		return fmt.Sprint(variance, "·I")
	}
	d := newDigest()
	for i := range min(r.SymmetricDim(), check.MaxDense) { // a larger one is refused in use
		for j := range i + 1 {
			d.add(r.At(i, j))
		}
	}
	return "a covariance with digest " + d.String()
}

// Profile identifies the powers of some taps.
func Profile(powers []float64) string {
	d := newDigest()
	for _, power := range powers {
		d.add(power)
	}
	return fmt.Sprintf("%d taps with digest %v", len(powers), d)
}

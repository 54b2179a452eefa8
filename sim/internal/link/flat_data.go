package link

import (
	"math"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/normal"
)

// blockSize is the number of data vectors that are drawn and detected together.
// It keeps memory flat and the work in cache. The random draws depend on it.
const blockSize = 96

// flatData is the [transmission] of a flat link. Its matrices have a vector in each column.
type flatData struct {
	scheme  pam.Scheme
	users   int
	src     rand.Source
	left    int // vectors still to draw
	vectors int // in this block

	h        dense.Matrix // the real channel, scaled for streams of unit variance
	labels   []byte       // of the levels, laid out like streams
	streams  dense.Matrix
	signal   dense.Matrix
	noise    dense.Matrix // of unit variance
	received dense.Matrix
	noiseVar float64 // in received, or 0 if that is stale
}

func (t *flatTruth) sendData(scratch *dense.Scratch, src *rand.ChaCha8) transmission {
	f := t.waveform
	scheme := pam.For(f.Constellation.Bits())
	samples, streams := 2*f.Antennas, scheme.Axes*f.Users
	width := min(blockSize, f.Vectors)
	d := &flatData{
		scheme:   scheme,
		users:    f.Users,
		src:      src,
		left:     f.Vectors,
		h:        scratch.Matrix(samples, streams),
		streams:  scratch.Matrix(streams, width),
		signal:   scratch.Matrix(samples, width),
		noise:    scratch.Matrix(samples, width),
		received: scratch.Matrix(samples, width),
	}
	d.labels = make([]byte, streams*d.streams.Stride)
	varI, _ := scheme.Variances(1)
	realform.ScaleTo(d.h, math.Sqrt(varI), t.last.Complex())
	return d
}

func (d *flatData) next() (vectors int, err error) {
	d.vectors = min(d.left, blockSize)
	d.left -= d.vectors
	d.noiseVar = 0

	labelBits := max(3, d.scheme.Bits) // that a label takes of a random word; the draws depend on it
	labelsInWord := 64 / labelBits
	levels := d.scheme.Levels
	mask := uint64(len(levels) - 1)
	for first := 0; first < len(d.labels); first += labelsInWord {
		word := d.src.Uint64()
		for i := first; i < min(first+labelsInWord, len(d.labels)); i++ {
			d.labels[i] = byte(word & mask)
			d.streams.Data[i] = levels[word&mask]
			word >>= labelBits
		}
	}
	d.signal.Mul(d.h, d.streams)
	normal.Fill(d.noise.Data[:d.noise.Rows*d.noise.Stride], d.src)
	return d.vectors, nil
}

func (d *flatData) samples(noiseVar float64) (dense.Matrix, error) {
	if d.noiseVar != noiseVar {
		kernel.AddScaled(d.received.Data, d.signal.Data, math.Sqrt(noiseVar/2), d.noise.Data)
		d.noiseVar = noiseVar
	}
	return d.received.Slice(0, 0, d.received.Rows, d.vectors), nil
}

func (d *flatData) levels() dense.Matrix { return d.streams }

func (d *flatData) appendBits(bits []byte) []byte {
	start := len(bits)
	inVector := d.streams.Rows * d.scheme.Bits
	bits = append(bits, make([]byte, inVector*d.vectors)...)
	for stream := range d.streams.Rows {
		labels := d.labels[stream*d.streams.Stride:][:d.vectors]
		for i := range d.scheme.Bits {
			place := start + d.scheme.Place(d.users, stream, i)
			for vector, label := range labels {
				bits[place+vector*inVector] = label >> i & 1
			}
		}
	}
	return bits
}

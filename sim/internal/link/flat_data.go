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
// It keeps memory flat and the work in cache, and is a multiple of the lanes of EP. The random draws
// of every seed depend on it, so it cannot be tuned.
const blockSize = 96

// flatData is the [transmission] of a flat link. Its matrices have a vector in each column.
type flatData struct {
	scheme  pam.Scheme
	users   int
	src     rand.Source
	left    int // vectors still to draw
	vectors int // in this block

	h        dense.Matrix // the real channel, scaled for streams of unit variance
	path     *flatPath    // takes the place of h on a disturbed link, and is otherwise nil
	labels   []byte       // of the levels, laid out like streams
	streams  dense.Matrix
	signal   dense.Matrix
	noise    dense.Matrix // of unit variance
	received dense.Matrix
	noiseVar float64 // of the noise in received, or 0 if received is of an earlier block
}

func (t *flatTruth) sendData(scratch *dense.Scratch, src *rand.ChaCha8) (transmission, error) {
	f := t.waveform
	scheme := pam.For(f.Constellation.Bits())
	samples := 2 * f.Antennas
	streams := scheme.Axes * f.Users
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
	axisVar, _ := scheme.Variances(1)
	realform.ScaleTo(d.h, math.Sqrt(axisVar), t.last.Complex())
	if !f.disturbed() {
		return d, nil
	}
	path, err := t.pathAfterPilots()
	if err != nil {
		return nil, err
	}
	d.path = path
	return d, nil
}

func (d *flatData) next() (vectors int, err error) {
	d.vectors = min(d.left, blockSize)
	d.left -= d.vectors
	d.noiseVar = 0

	d.drawSymbols()
	normal.Fill(d.noise.Data[:d.noise.Rows*d.noise.Stride], d.src)
	if d.path != nil {
		return d.vectors, d.sendAlongPath()
	}
	d.signal.Mul(d.h, d.streams)
	return d.vectors, nil
}

// drawSymbols draws the label of each stream in each vector, and sets the stream to that label's level.
// One random word gives many labels.
func (d *flatData) drawSymbols() {
	// A label takes at least 3 bits of a word, even if it needs fewer. The draws of every seed depend on that.
	labelBits := max(3, d.scheme.Bits)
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
}

// sendAlongPath sets the signal of each vector in turn.
func (d *flatData) sendAlongPath() error {
	axisVar, _ := d.scheme.Variances(1)
	amplitude := math.Sqrt(axisVar)
	x := make([]complex128, d.users)
	y := make([]complex128, d.signal.Rows/2)
	for vector := range d.vectors {
		for user := range x {
			x[user] = complex(amplitude*d.streams.At(user, vector), 0)
			if d.scheme.Axes == 2 {
				x[user] += complex(0, amplitude*d.streams.At(d.users+user, vector))
			}
		}
		clear(y)
		if err := d.path.send(y, x); err != nil {
			return err
		}
		for antenna, sample := range y {
			d.signal.Row(antenna)[vector] = real(sample)
			d.signal.Row(len(y) + antenna)[vector] = imag(sample)
		}
	}
	return nil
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
	bitsInVector := d.streams.Rows * d.scheme.Bits
	bits = append(bits, make([]byte, bitsInVector*d.vectors)...)
	for stream := range d.streams.Rows {
		labels := d.labels[stream*d.streams.Stride:][:d.vectors]
		for i := range d.scheme.Bits {
			place := start + d.scheme.Place(d.users, stream, i)
			for vector, label := range labels {
				bits[place+vector*bitsInVector] = label >> i & 1
			}
		}
	}
	return bits
}

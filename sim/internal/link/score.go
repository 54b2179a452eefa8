package link

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/rate"
	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

// record sets a point's sample to a value that was computed without any data.
func (p point) record(value float64) error {
	p.sample.Value = value
	return check.Within("its result", value, 0, stats.MaxValue)
}

// squaredError returns ‖H - Ĥ‖², as a mean over the used tones.
func squaredError(known knowledge, actual truth) (mean float64, err error) {
	estimates, err := known.response()
	if err != nil {
		return 0, err
	}
	response, err := actual.response()
	if err != nil {
		return 0, err
	}
	for tone, h := range response {
		distance := cmplxs.Distance(entries(estimates[tone]), entries(h), 2)
		mean += math.Pow(distance, 2) / float64(len(response))
	}
	return mean, nil
}

// block is the latest block of a transmission.
type block struct {
	transmission
	vectors int
	last    bool
}

// scorer takes the outputs z of each block in turn, and adds what its detector makes of them
// to a point's sample.
type scorer func(scratch *dense.Scratch, z dense.Matrix, sent block) error

// blockBuffers is outputs laid end to end, the bits that were sent in them, and room for
// the bits that are decided.
type blockBuffers struct {
	z             []float64
	sent, decided []byte
}

func (b *blockBuffers) add(z dense.Matrix, sent block) {
	b.z = appendColumns(b.z, z)
	b.sent = sent.appendBits(b.sent)
}

// newScorer returns the scorer of the study's metric.
func (t *trial) newScorer(p point, front *frontEnd, d blockDetector) (scorer, error) {
	if p.TurboPasses > 1 && d.extrinsic == nil {
		return nil, errNoTurbo
	}
	if t.holdsData(p.Receiver) {
		// The size of a user's design is not known until it has made a network.
		if _, err := t.heldValues(front.size()); err != nil {
			return nil, err
		}
		return t.scoreTogether(p, d), nil
	}
	decidesBySign := t.Constellation.Bits() <= 2
	if d.filter != nil && p.Detector.Method.Linear() && decidesBySign {
		return t.countSigns(p, d.filter), nil
	}
	return t.scoreEachBlock(p, d), nil
}

// scoreEachBlock returns a scorer that counts the wrong bits of each block as it comes.
func (t *trial) scoreEachBlock(p point, d blockDetector) scorer {
	return func(_ *dense.Scratch, z dense.Matrix, sent block) error {
		data := &t.buffers
		data.z = data.z[:0]
		data.sent = data.sent[:0]
		data.add(z, sent)
		return t.countErrors(p, d, data, sent.vectors)
	}
}

// scoreTogether returns a scorer that holds the outputs until it has them all.
func (t *trial) scoreTogether(p point, d blockDetector) scorer {
	var (
		data blockBuffers
		held *dense.Scratch // the memory of the outputs
	)
	return func(scratch *dense.Scratch, z dense.Matrix, sent block) error {
		if held == nil {
			held = dense.Borrow()
			outputsInVector := z.Rows * z.Cols / sent.vectors
			data.z = held.DirtyVector(t.Vectors * outputsInVector)[:0]
		}
		data.add(z, sent)
		if !sent.last {
			return nil
		}
		defer held.Release()
		switch {
		case t.Metric == LLRRate:
			return t.addRate(scratch, p, d, &data)
		case t.Metric.coded():
			return t.countDecodedErrors(scratch, p, d, &data)
		}
		return t.countErrors(p, d, &data, t.Vectors)
	}
}

// addErrors counts some errors of one user.
func (p point) addErrors(user, errors int) {
	p.sample.Value += float64(errors)
	if p.sample.Parts != nil {
		p.sample.Parts[user] += float64(errors)
	}
}

// countErrors decides the bits of so many vectors, and counts the wrong ones.
func (t *trial) countErrors(p point, d blockDetector, data *blockBuffers, vectors int) error {
	data.decided = slices.Grow(data.decided[:0], len(data.sent))[:len(data.sent)]
	if err := d.bits(data.decided, data.z, vectors); err != nil {
		return err
	}
	for i, bit := range data.sent {
		if bit != data.decided[i] {
			symbol := i / t.Constellation.Bits()
			p.addErrors(symbol%t.Users, 1)
		}
	}
	return nil
}

// leveled is a transmission whose symbols meet the channel as they are, one vector at a time.
type leveled interface {
	// levels returns the level of each stream in a row, with each vector of the block in a column.
	levels() dense.Matrix
}

// countSigns returns the scorer of a linear filter G for BPSK or QPSK. Its decisions are the
// signs of Gᵀz, which is one product for a whole block.
func (t *trial) countSigns(p point, linear linearFilter) scorer {
	filter := dense.From(linear.Filter())
	for stream, bias := range linear.Bias() {
		if bias <= 0 { // The detector divides by the bias, which turns these decisions round.
			filter.Slice(0, stream, filter.Rows, 1).Scale(bias)
		}
	}
	return func(scratch *dense.Scratch, z dense.Matrix, sent block) error {
		data, ok := sent.transmission.(leveled)
		if !ok {
			return check.Value("the detector is a filter of single vectors, and the waveform sends none")
		}
		levels := data.levels()
		equalized := scratch.Dirty(levels.Rows, z.Cols)
		equalized.MulT(filter, z)
		for stream := range equalized.Rows {
			errors := kernel.CountOpposite(equalized.Row(stream), levels.Row(stream))
			p.addErrors(stream%t.Users, errors)
		}
		return nil
	}
}

// addRate adds the rate that each user's LLRs allow.
func (t *trial) addRate(scratch *dense.Scratch, p point, d blockDetector, data *blockBuffers) error {
	llr := scratch.Vector(len(data.sent))
	if err := d.llrs(llr, data.z, t.Vectors); err != nil {
		return err
	}
	layout := pam.Layout{Users: t.Users, BitsPerSymbol: t.Constellation.Bits()}
	ownLLR := scratch.Vector(t.userBits())
	ownBits := make([]byte, t.userBits())
	for user := range t.Users {
		for i := range ownLLR {
			place := layout.Index(user, i)
			ownLLR[i] = llr[place]
			ownBits[i] = data.sent[place]
		}
		perBit, err := rate.FromLLRs(ownLLR, ownBits)
		if err != nil {
			return err
		}
		p.sample.Value += perBit * float64(t.Constellation.Bits())
	}
	return nil
}

// LLRRateBias returns what an interval of the metric LLRRate allows for its mean being too
// high, when each user sends so many symbols on a channel.
//
// The rate is a maximum over a factor on the LLRs, fitted to a user's own N bits. By Wilks's
// theorem, fitting one parameter gains ½ nat in all, or 1/(2N·ln 2) of each bit. We allow
// twice that, for short blocks and for bits that err together.
func LLRRateBias(users int, symbols float64) float64 {
	return float64(users) / (symbols * math.Ln2)
}

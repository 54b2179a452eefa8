package detect

import (
	"github.com/onebit-mimo/onebit/internal/model/batch"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// These are round values. At 16x4 with 64 tones and 16-QAM, ten rounds made 6% more errors. Forty rounds, steps from
// 0.5 to 1, and from one to six first updates all made the same errors within 1%.
const (
	ofdmRounds = 20
	// The tones' message to the outputs moves by ofdmStep of the way in each round.
	ofdmStep = 0.8
	// The first round updates the outputs' sites firstUpdates times, and each later round once.
	firstUpdates = 3
)

// ofdmEarlyRounds takes the place of [ep.EarlyRounds], as these rounds settle more slowly. After two, the
// LLRs predicted several times the errors at a BER of 1e-4, and after four they were too sure at high SNR.
const ofdmEarlyRounds = 3

// ofdmSymbol is EP on one OFDM symbol, in which the outputs of all times and the streams of all tones
// take turns. OFDMEP and OFDMJoint share it.
type ofdmSymbol struct {
	frame   *frame
	streams int // on a tone
	series  *ep.Series
	tones   *ep.ToneSolver
}

// eachStream visits each stream of each used tone, with its number in the frame.
func (o *ofdmSymbol) eachStream(do func(tone, stream, inFrame int)) {
	for tone := range o.frame.Streams() / o.streams {
		for stream := range o.streams {
			do(tone, stream, o.frame.onTone(tone, stream, o.streams))
		}
	}
}

func (o *ofdmSymbol) setPriors(v *batch.Vector) {
	if v.Priors != nil {
		o.eachStream(func(tone, stream, inFrame int) { o.tones.SetPrior(tone, stream, v.Prior(inFrame)) })
	}
}

// round updates the outputs' sites a number of times, and then detects the tones. It returns the least
// margin of any stream.
func (o *ofdmSymbol) round(s *dense.Scratch, updates int) (margin float64) {
	o.series.UpdateEvidence(s, updates, batch.ConstraintStep)
	return o.tones.Detect(s, &o.series.Evidence)
}

// feedBack sends the outputs what the tones have found in a round. That message moves by a step, from 0 to 1.
func (o *ofdmSymbol) feedBack(s *dense.Scratch, step float64) {
	defer s.Rewind(s.Mark())
	mean, variance := o.tones.Signals(s)
	o.series.UpdatePrior(s, mean, variance, step)
}

// detect sets the symbol's LLRs from at most the given rounds, once both sides have started. It takes memory from s.
func (o *ofdmSymbol) detect(s *dense.Scratch, llr []float64, rounds int) {
	margin := o.round(s, firstUpdates)

	// The first message to the outputs replaces one that says nothing. A damped one would leave the signal too small, and
	// at a BER of 1e-5 that gives several times as many errors with large LLRs.
	step := 1.0
	for done := 1; done < rounds && margin < batch.SureMargin; done++ {
		if done == ofdmEarlyRounds {
			o.tones.KeepEarly(s)
		}
		o.feedBack(s, step)
		step = ofdmStep
		margin = o.round(s, 1)
	}
	o.tones.Finish(s)
	ofStream := s.Vector(o.frame.Scheme.Bits)
	o.eachStream(func(tone, stream, inFrame int) {
		o.tones.LLRs(ofStream, tone, stream)
		o.frame.Scheme.Scatter(llr, ofStream, o.frame.Users, inFrame)
	})
}

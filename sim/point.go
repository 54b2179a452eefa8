package sim

import (
	"iter"
	"math"
	"math/bits"
	"strings"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/power"
	"github.com/onebit-mimo/onebit/sim/internal/ledger"
	"github.com/onebit-mimo/onebit/sim/internal/stats"
)

// Point is one receiver at one SNR, in one case of the study's Grid.
type Point struct {
	Metric          Metric
	Antennas, Users int
	Receiver        string
	Comparators     int
	SNR             float64

	Value  float64 // the mean over channels
	StdErr float64 // +Inf with fewer than two channels; for an error rate, at least that of independent errors

	// Low and High bound a 95% confidence interval. For an error rate it allows for errors
	// that cluster by channel, and is never narrower than the exact interval of independent
	// errors. If no error was seen, High is about 1.8/Channels:
	// more vectors on the same channels say nothing of the channels not drawn.
	Low, High float64

	Channels     int
	Bits, Errors int64 // the bits counted and the wrong ones, for an error rate; for BLER they count blocks

	// Distinct is how many of the Channels differ. It is fewer once a study has gone
	// through its Matrices. Repeats then narrow the interval only as far as their new
	// bits explain the spread; with a single matrix, it is that channel's interval.
	Distinct int
	// Short marks a point that has ended without meeting the study's Stop.
	Short bool
	// Unfinished marks a point that has more channels to run.
	Unfinished bool

	User        int                // counted from 1, for a point of one user; 0 is all of them
	Slots       int                // the number of pilot slots, or of OFDM symbols of pilots; 0 without any
	DelaySpread float64            // the RMS spread of a Band's channels, in samples; the delays of a response are circular
	Board       comparator.Defects // of the study, in this case of its Grid
	CodeRate    float64            // of the code that was sent, whose message has a whole number of bits; 0 without one
	EbN0        float64            // the SNR for each bit of the message, in dB, for an error rate; it counts no prefix or pilots
	Power       power.Watts        // of the receiver, by [power.DefaultParts]; 0 for perfect ADCs

	// These three are zero unless the study's Band makes its profile from a Shape.
	Shape         string  // the name of the Shape
	NominalSpread float64 // the Band's DelaySpread, in seconds
	Spacing       float64 // of the tones, in hertz

	// These are the Study's fields of the same names, in this case of its Grid.
	Inverted       int
	Drift          channel.Drift
	Interferers    int
	InterfererGain float64 // in dB
}

// row is a point, with the settings of its case and its receiver.
type row struct {
	Point
	settings, receiver setting.Texts
}

// rows yields the points that have channels and are not skipped.
func (r *Result) rows() iter.Seq[row] {
	return func(yield func(row) bool) {
		if r.valid() != nil {
			return
		}
		for i := range r.counts.Cases {
			for _, one := range rowsOf(&r.counts.Cases[i]) {
				if !yield(one) {
					return
				}
			}
		}
	}
}

// rowsOf returns the rows of one case.
func rowsOf(c *ledger.Case) (rows []row) {
	settings := captioned(c.Settings, c)
	shared := Point{Metric: metricOf(settings)}
	settings.Fill(&shared)

	// Without a code, a user's message is all the bits that are counted.
	symbols := userSymbols(settings)
	messageBits := float64(settings.Count(setting.MessageBits))
	if codedBits := symbols * float64(symbolBits(settings)); codedBits > 0 {
		shared.CodeRate = messageBits / codedBits
	}
	if messageBits == 0 {
		messageBits = float64(c.Events) / float64(shared.Users)
	}

	for i, state := range c.States() {
		counts := c.Points[i]
		if counts.Trials == 0 || state == ledger.Skipped {
			continue
		}
		receiver := i / len(c.Levels)
		r := row{Point: shared, settings: settings, receiver: c.Curves[receiver].Settings}
		r.Receiver = c.Curves[receiver].Name
		r.Comparators = counts.Size
		r.SNR = c.Levels[i%len(c.Levels)]
		r.Channels = counts.Trials
		r.Distinct = c.DistinctAmong(counts.Trials)
		r.Short = state == ledger.Ended && c.Short(i)
		r.Unfinished = state != ledger.Ended
		r.Power = powerOf(r.receiver, r.Antennas, counts.Size)
		if c.Events > 0 && symbols > 0 {
			r.EbN0 = r.SNR - 10*math.Log10(messageBits/symbols)
		}

		r.summarize(c, counts.Tally, c.Events)
		rows = append(rows, r)
		for user, tally := range counts.Parts {
			r.User = user + 1
			r.summarize(c, tally, c.Events/int64(c.Parts))
			rows = append(rows, r)
		}
	}
	return rows
}

// symbolBits returns the bits in a symbol of the stored constellation, or 0 if there is none.
func symbolBits(t setting.Texts) int {
	for _, c := range []*channel.Constellation{channel.BPSK(), channel.QPSK(), channel.QAM16(), channel.QAM64(), channel.QAM256()} {
		if c.String() == t[setting.Constellation.Key] {
			return c.Bits()
		}
	}
	return 0
}

// summarize sets the point's value, interval and counts from a tally. For an error rate, each
// channel of the tally had so many events.
func (p *Point) summarize(c *ledger.Case, tally stats.Tally, events int64) {
	summary := c.Summary(tally, events)
	p.Value = summary.Value
	p.StdErr = summary.StdErr
	p.Low = summary.Low
	p.High = summary.High
	if events > 0 {
		p.Bits = events * int64(tally.Trials)
		p.Errors = int64(tally.Total())
	}
}

// powerOf returns a receiver's power. Only a damaged file could make it fail, and it is then 0.
func powerOf(receiver setting.Texts, antennas, comparators int) (watts power.Watts) {
	thresholds := strings.Fields(receiver[setting.Thresholds.Key])
	resolution := max(receiver.Count(setting.ADCBits), bits.Len(uint(len(thresholds))))
	switch {
	case resolution > 0:
		watts, _ = power.DefaultParts().MultiBit(antennas, resolution)
	case !receiver.Has(setting.Unquantized):
		watts, _ = power.DefaultParts().Network(antennas, comparators)
	}
	return watts
}

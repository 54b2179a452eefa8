package sim

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/describe"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// Detector makes a receiver's detector, for each channel and SNR.
type Detector interface {
	// NewDetector returns a detector, which one goroutine will use. For SumRate
	// it must also have a Filter method like that of [detect.Linear].
	NewDetector(net *comparator.Network, link channel.Link, c *channel.Constellation) (detect.Detector, error)
}

// OFDMDetector is a [Detector] of your own that also serves a study with a [Band].
type OFDMDetector interface {
	Detector
	// NewOFDMDetector is NewDetector for a wideband link, whose slices it must not change. Its
	// detector takes one OFDM symbol at a time, laid out as for [detect.OFDMLinear]. It
	// serves every metric but SumRate.
	NewOFDMDetector(net *comparator.Network, link ofdm.Link, c *channel.Constellation) (detect.Detector, error)
}

// LinearDetector is a linear filter, from [detect.NewLinear]. The zero value is LMMSE, which in a wideband study
// is [detect.NewOFDMLMMSE].
type LinearDetector struct {
	Kind detect.Kind
}

// NewDetector implements [Detector].
func (d LinearDetector) NewDetector(net *comparator.Network, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
	return newDetector(d.detector(), net, link, c)
}

func (d LinearDetector) detector() part.Detector { return part.LinearDetector(d.Kind) }

// EPDetector detects by expectation propagation, with [detect.NewEP], or in a wideband study
// with [detect.NewOFDMEP].
type EPDetector struct {
	Rounds int // as [detect.WithRounds], unless 0
}

// NewDetector implements [Detector].
func (d EPDetector) NewDetector(net *comparator.Network, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
	return newDetector(d.detector(), net, link, c)
}

func (d EPDetector) detector() part.Detector { return part.EPDetector(d.Rounds) }

// ListDetector weighs a list of likely symbol vectors, with [detect.NewList].
type ListDetector struct {
	Paths int // as [detect.WithSearch], unless 0
}

// NewDetector implements [Detector].
func (d ListDetector) NewDetector(net *comparator.Network, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
	return newDetector(d.detector(), net, link, c)
}

func (d ListDetector) detector() part.Detector { return part.ListDetector(d.Paths) }

// JointDetector learns the channel from the pilots and the data together, with [detect.NewJoint],
// or in a wideband study with [detect.NewOFDMJoint]. It needs Estimated knowledge, and a metric
// that sends data. A block is the pilots and all the Vectors of a channel. The receiver's
// Estimator serves only a Design that needs a channel.
//
// Unless the receiver is Unaware, it is told the size of the study's Drift and the number of the
// study's Interferers, and learns their draws.
type JointDetector struct {
	// LearnsBoard has it learn each output's offset and flip rate, as [detect.WithUnknownBoard] does.
	// Otherwise it takes the Board's defects for noise, as other detectors do.
	LearnsBoard bool

	// A real receiver does not know what its link does, and must allow for some trouble in any case.
	// The detector allows for the larger of each value below and of the one that it is told.
	Drift       channel.Drift // in the units of the study's Drift
	Offset      float64       // as a share of the samples' RMS; it needs LearnsBoard
	Interferers int           // on a flat link only
}

// NewDetector implements [Detector] with an error, since a joint receiver is made
// from pilots and not from a link. A study does not call it.
func (JointDetector) NewDetector(*comparator.Network, channel.Link, *channel.Constellation) (detect.Detector, error) {
	return nil, check.Value("a JointDetector needs pilots, so it must be a Receiver's Detector itself")
}

func (d JointDetector) detector() part.Detector {
	return part.JointDetector(part.Learning{
		Board:       d.LearnsBoard,
		Drift:       d.Drift,
		Offset:      d.Offset,
		Interferers: d.Interferers,
	})
}

// MAPDetector is the maximum a posteriori detector of [detect.NewMAP], which sums over every
// symbol vector. It is for a receiver without comparators.
type MAPDetector struct{}

// NewDetector implements [Detector].
func (d MAPDetector) NewDetector(net *comparator.Network, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
	return newDetector(d.detector(), net, link, c)
}

func (MAPDetector) detector() part.Detector { return part.MAPDetector() }

// newDetector makes a flat detector. With an error it returns nil, and not a nil pointer in an interface.
func newDetector(d part.Detector, net *comparator.Network, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
	made, err := d.Flat(part.Front{Network: net}, link, c)
	if err != nil {
		return nil, err
	}
	return made, nil
}

// describeDetector returns what a detector can do, or nil for none.
func describeDetector(d Detector) *part.Detector {
	if check.Present("", d) != nil {
		return nil
	}
	var described part.Detector
	if library, ok := part.As[interface{ detector() part.Detector }](d); ok {
		described = library.detector()
	} else {
		described.Flat = func(f part.Front, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
			return d.NewDetector(f.Network, link, c)
		}
	}
	if wideband, ok := d.(OFDMDetector); ok {
		described.OFDM = func(f part.Front, link ofdm.Link, c *channel.Constellation) (detect.Detector, error) {
			return wideband.NewOFDMDetector(f.Network, link, c)
		}
	}
	described.Text = describe.Part(d)
	return &described
}

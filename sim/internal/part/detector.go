package part

import (
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
)

// Detector makes a receiver's detector.
type Detector struct {
	Text string // by which a result file knows it; empty for a receiver's default

	// Flat and OFDM return the detector for a known link. OFDM is nil for a detector that
	// has no wideband form.
	Flat func(Front, channel.Link, *channel.Constellation) (detect.Detector, error)
	OFDM func(Front, ofdm.Link, *channel.Constellation) (detect.Detector, error)

	// Joint says that the receiver takes the pilots and the data together. The waveform
	// makes such a receiver, and neither function above is called.
	Joint    bool
	Learning Learning // of a joint receiver

	// Method says whether the detector has a filter, and whether it takes priors.
	Method Method

	FlatMemory, OFDMMemory Memory

	hasOptions bool // whether it has settings that only its constructor can check
}

// Learning is what a joint receiver learns besides the channel. sim.JointDetector describes the fields.
type Learning struct {
	Board       bool
	Drift       channel.Drift
	Offset      float64
	Interferers int
}

func (l Learning) validate() error {
	if l.Offset != 0 && !l.Board {
		return check.Value("its JointDetector has an Offset, which needs LearnsBoard")
	}
	return check.First(
		l.Drift.Validate(),
		comparator.Defects{Offset: l.Offset}.Validate(),
		check.AtLeast("Interferers", l.Interferers, 0),
		check.Limit("Interferers", l.Interferers, limit.JointInterferers),
	)
}

// Method is a family of detectors, by what they can do.
type Method int

// A detector of an Unknown method is asked what it can do once it is made.
const (
	Unknown     Method = iota
	LMMSE              // the linear filter with the least MSE
	OtherLinear        // any other filter
	TakesPriors        // has no filter, and takes priors
	NoPriors           // has no filter, and takes no priors
)

// Linear reports whether the method is known to be a linear filter.
func (m Method) Linear() bool { return m == LMMSE || m == OtherLinear }

// MayHaveFilter reports whether the method may give a sum rate.
func (m Method) MayHaveFilter() bool { return m == Unknown || m.Linear() }

// MayTakePriors reports whether the method may make turbo passes.
func (m Method) MayTakePriors() bool { return m == Unknown || m == TakesPriors }

// Validate returns the error that the detector's own settings would give on every link. It
// finds that by making the detector for one antenna and one user.
func (d *Detector) Validate() error {
	if d.Joint {
		return d.Learning.validate()
	}
	if !d.hasOptions {
		return nil
	}
	net, err := comparator.New(1, nil)
	if err != nil {
		return err
	}
	h, err := channel.New(mat.NewCDense(1, 1, []complex128{1}))
	if err != nil {
		return err
	}
	link := channel.Link{H: h, SignalVar: 1, NoiseVar: 1}
	_, err = d.Flat(Front{Network: net}, link, channel.QPSK())
	return err
}

// LinearDetector describes a linear filter. Only LMMSE has a wideband form.
func LinearDetector(kind detect.Kind) Detector {
	d := Detector{
		Flat: func(f Front, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
			return detect.NewLinear(f.Network, link, c, kind)
		},
		FlatMemory: limit.Linear,
	}
	if kind != detect.LMMSE {
		d.Method = OtherLinear
		d.hasOptions = true
		return d
	}
	d.Method = LMMSE
	d.OFDM = func(f Front, link ofdm.Link, c *channel.Constellation) (detect.Detector, error) {
		return detect.NewOFDMLMMSE(f.Network, link, c)
	}
	d.OFDMMemory = limit.OFDMLinear
	return d
}

// EPDetector describes expectation propagation. With 0 rounds it makes the default number.
func EPDetector(rounds int) Detector {
	var opts []detect.EPOption
	if rounds != 0 {
		opts = append(opts, detect.WithRounds(rounds))
	}
	return Detector{
		Flat: func(f Front, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
			return detect.NewEP(f.Network, link, c, opts...)
		},
		OFDM: func(f Front, link ofdm.Link, c *channel.Constellation) (detect.Detector, error) {
			return detect.NewOFDMEP(f.Network, link, c, opts...)
		},
		Method:     TakesPriors,
		FlatMemory: limit.EP,
		OFDMMemory: limit.OFDMEP,
		hasOptions: opts != nil,
	}
}

// ListDetector describes the list detector. With 0 paths it makes its default search.
func ListDetector(paths int) Detector {
	var opts []detect.ListOption
	if paths != 0 {
		opts = append(opts, detect.WithSearch(paths))
	}
	return Detector{
		Flat: func(f Front, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
			return detect.NewList(f.Network, link, c, opts...)
		},
		Method:     TakesPriors,
		FlatMemory: limit.EP,
		hasOptions: opts != nil,
	}
}

// MAPDetector describes the exact maximum a posteriori detector.
func MAPDetector() Detector {
	return Detector{
		Flat: func(f Front, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
			return detect.NewMAP(f.Network, link, c)
		},
		Method:     TakesPriors,
		FlatMemory: limit.MAP,
	}
}

// JointDetector describes the receiver that takes the pilots and the data together.
func JointDetector(learning Learning) Detector {
	return Detector{
		Joint:      true,
		Learning:   learning,
		Method:     TakesPriors,
		FlatMemory: limit.Joint,
		OFDMMemory: limit.OFDMJoint,
	}
}

// UnquantizedDetector is the LMMSE detector behind perfect ADCs.
func UnquantizedDetector() Detector {
	return Detector{
		Flat: func(_ Front, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
			return detect.NewUnquantized(link, c)
		},
		OFDM: func(_ Front, link ofdm.Link, c *channel.Constellation) (detect.Detector, error) {
			return detect.NewOFDMUnquantized(link, c)
		},
		Method:     LMMSE,
		OFDMMemory: limit.OFDMLinear,
	}
}

// MultiBitDetector is GAMP behind multi-bit ADCs.
func MultiBitDetector() Detector {
	return Detector{
		Flat: func(f Front, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
			return detect.NewGAMP(f.Quantizer, link, c)
		},
		Method: NoPriors,
	}
}

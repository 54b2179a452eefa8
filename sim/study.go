package sim

import (
	"reflect"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/link"
)

// Study says what to simulate. Symbols and pilots have σx² = 1 unless Pilots
// says otherwise, and the SNR sets the noise. Fields that do not apply to the
// Metric and Knowledge are ignored.
type Study struct {
	Metric          Metric
	Antennas, Users int        // of every channel, those of Matrices too
	SNR             []float64  // in dB; at most 1000
	Receivers       []Receiver // at most 100

	// Model draws the channels; nil is Rayleigh fading. Or else Matrices lists
	// them, and the study goes through the list again and again, shuffled each time.
	Model    channel.Model
	Matrices []*channel.Matrix
	// Normalize scales each channel to tr(HHᴴ) = NrNt.
	Normalize bool

	// UserPowers then multiplies each user's power, in the channel and in the Prior.
	// Nil is 1 for all.
	UserPowers []float64

	Knowledge Knowledge
	// Prior is the channel covariance that estimators assume. Nil takes the
	// Model's own if it has one, scaled to a mean power of 1 under Normalize, and
	// otherwise I/2.
	//
	// Under Outdated and Tracked, a [channel.SceneModel] moves by its own scene.
	// Any other channel takes its changes from the Prior, if the Prior is given or is the
	// Model's own. Otherwise the changes are Rayleigh fading at the powers that the
	// users have in the channel.
	Prior     *channel.Covariance
	Pilots    mat.CMatrix // slots × users; nil is Users slots of DFT pilots
	ZadoffChu bool        // has [estimate.ZadoffChu] replace the DFT, for nil Pilots and for a Grid's Slots; a Band ignores it
	Lambda    float64     // λ, the squared correlation across a step of Outdated or Tracked; 0 knows nothing
	Blocks    int         // the number of blocks of pilots, for Tracked

	// Board is the defects of the 1-bit receivers' hardware. One board is drawn for
	// each channel, and takes both the pilots and the data, unless a design of your own gives those
	// networks of different sizes. Offset and Noise are shares of the root mean square (RMS) of the
	// samples on that channel and at that SNR, with any Interferers. A SumRate takes the defects for
	// their [comparator.Defects.Impairment].
	Board comparator.Defects
	// Inverted is how many of that board's outputs are wired the wrong way round. No receiver is told.
	Inverted int

	// Drift moves the channel from slot to slot, through the pilots and then the data. Its Ageing
	// takes the changes as Outdated does. Perfect knowledge is then the channel of the first slot, and
	// only a [JointDetector] follows the drift.
	//
	// A carrier that is off by a share ε of the symbol rate, or of a Band's tone spacing, is a Carrier of 2πε.
	//
	// With a Band, the phases move from sample to sample. Their steps are given for a symbol without its
	// prefix, since the study chooses the prefix to suit each channel. [detect.NewOFDMJoint] takes the steps of a
	// symbol with its prefix, and the study converts them. The taps age from symbol to symbol. Their changes
	// have the covariance of a Gaussian Model that is not normalized, or else are Rayleigh fading at the
	// users' powers, in which a line of sight fades too.
	Drift channel.Drift

	// Interferers is the number of further users of a flat link, who send random QPSK in every slot. Their
	// channels are Rayleigh fading, and drift too. Each has a power of InterfererGain, in dB over the
	// mean of the users before any UserPowers. A Model of your own is taken to have a mean power of 1,
	// which Normalize makes true.
	//
	// Perfect knowledge includes their channels. Under Estimated knowledge, a [JointDetector] learns
	// their channels, and any estimator takes the interferers for more noise.
	Interferers    int
	InterfererGain float64

	Constellation *channel.Constellation // of the data; nil is QPSK
	Vectors       int                    // the number of symbol vectors sent on each channel
	CodeRate      float64                // for BLER and CodedBER; a message has the nearest whole number of bits

	PerUser bool // adds a point of an error rate for each user

	Band *Band // nil for a flat channel

	Grid Grid // more axes than the SNR

	Channels int  // realizations to run, unless Stop ends a point sooner
	Stop     Stop // the zero value never stops early
	Seed     uint64
}

// Knowledge is what the receivers know of the channel.
type Knowledge int

const (
	// Perfect is the channel itself.
	Perfect Knowledge = iota
	// Estimated is each receiver's estimate from one block of pilots.
	Estimated
	// Outdated is the drawn channel and its scene, after which the true one has
	// moved by a step of [channel.Scene.Next].
	Outdated
	// Tracked is the estimate of an [estimate.Tracker] after Blocks blocks of
	// pilots, with a step of [channel.Scene.Next] between each two.
	Tracked
)

// String returns the constant's name in lower case.
func (k Knowledge) String() string { return check.EnumName("sim.Knowledge", k, link.KnowledgeNames...) }

// CheckScale returns an error if something in the study is set for a power more than 3 dB
// from that of its channels or pilots. That may be the thresholds of a Quantizer, the default
// Prior of an estimator, or the Profile of a Band with Taps. Such a study runs, but it
// measures the mismatch. Normalize, or a Prior and thresholds to fit, are the cure.
func (s Study) CheckScale() error {
	if len(s.Grid.Profiles) == 0 {
		return link.CheckScale(s.config())
	}
	for _, profile := range s.Grid.Profiles {
		s.setProfile(profile)
		if err := link.CheckScale(s.config()); err != nil {
			return err
		}
	}
	return nil
}

// config returns the link of a study, without its Grid and its amount of work. Each field of the Config
// comes from its namesake. A field of the study reaches the link only if the Config has it too.
func (s *Study) config() link.Config {
	var c link.Config
	study := reflect.ValueOf(s).Elem()
	for field, value := range reflect.ValueOf(&c).Elem().Fields() {
		given := study.FieldByName(field.Name)
		if given.IsValid() && field.Name != "Receivers" {
			value.Set(given.Convert(field.Type))
		}
	}
	for _, r := range s.Receivers {
		c.Receivers = append(c.Receivers, r.described())
	}
	return c
}

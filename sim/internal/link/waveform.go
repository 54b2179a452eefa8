package link

import (
	"context"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// waveform is all that differs between a flat link and OFDM. Each waveform has its own
// [truth], [knowledge] and [transmission].
type waveform interface {
	// prepare validates the settings of the channel and the pilots, and fills in their
	// defaults. Of the other methods, only scale may come before it.
	prepare() (outline, error)
	// scale returns the powers of the channels.
	scale() scale
	// admit refuses a receiver that this waveform cannot run, or else says what its parts take.
	admit(r *Receiver) (partsMemory, error)
	// describe adds the settings of the channel and the pilots.
	describe(d *Description)

	// draw returns the channel of a trial. If channels are listed, it is the one at the given place.
	draw(random streams, place int) (truth, error)
	// prior returns what a receiver knows before any pilots.
	prior(noiseVar float64) (knowledge, error)
	// newEstimator makes an estimator for the pilots.
	newEstimator(e *part.Estimator, front part.Front, noiseVar float64) (estimator, error)
	// newJoint makes the receiver that takes pilots and data together, for the network of the data.
	newJoint(net *comparator.Network, noiseVar float64, options []detect.JointOption) (jointReceiver, error)
}

// newWaveform returns the waveform of a case, not yet prepared.
func newWaveform(c *Config) waveform {
	if c.Band != nil {
		return &wideband{Config: c, band: *c.Band}
	}
	return &flat{Config: c}
}

// outline holds the sizes of a waveform, as far as the code outside it needs them.
type outline struct {
	size       limit.Size // without what depends on the receiver
	symbols    int        // that a user sends in each of the Vectors
	times      int        // at which the antennas are sampled in each of the Vectors
	blockTimes int        // at which the antennas are sampled in each block of a transmission
	listed     int        // the number of channels in the study's list, or 0 if they are drawn

	errorSources  int                   // the real sources, at most, by which a robust receiver models its channel error
	estimatorSize func(outputs int) int // about how many values an estimator keeps
	unevenPilots  bool                  // whether any pilot differs in power from the data
}

// partsMemory says what the parts of a receiver take on one waveform.
type partsMemory struct{ design, estimator, detector part.Memory }

// truth is the channel of one trial as it is. It decides what arrives at the antennas, and
// how well a receiver did. No design, estimator or detector is made from it.
type truth interface {
	// response returns the channel that the data meet, on each used tone.
	response() ([]*channel.Matrix, error)
	// rms returns the root mean square of the real samples while the data are sent.
	rms(noiseVar float64) (float64, error)
	// pilotRMS returns the root mean square of the real samples in the strongest slot of the pilots.
	pilotRMS(noiseVar float64) (float64, error)

	// slotLength returns the length of a slot with its cyclic prefix, divided by its length without.
	slotLength() float64

	// sendPilots passes the samples of each block of pilots to receive, in order of time.
	// The samples of each time are a column.
	sendPilots(src rand.Source, noiseVar float64, receive func(samples dense.Matrix) error) error
	// sendData starts the transmission of the data, whose buffers it may take from scratch.
	sendData(scratch *dense.Scratch, src *rand.ChaCha8) (transmission, error)

	// disclose returns what the study tells a receiver that has no pilots: the channel
	// itself, or an outdated one, in the first slot. It is the only way from the truth to knowledge.
	disclose(noiseVar float64, r *Receiver) (knowledge, error)
}

// knowledge is a link as a receiver knows it. Designs and detectors are made from it alone.
type knowledge interface {
	// response returns the known channel on each used tone.
	response() ([]*channel.Matrix, error)
	// withoutUncertainty returns the same channel, taken for the true one.
	withoutUncertainty() knowledge

	// design returns the network that a design chooses for this knowledge.
	design(ctx context.Context, d *part.Design, r part.Request) (*comparator.Network, error)
	// newDetector makes a detector for this knowledge and the given hardware.
	newDetector(d *part.Detector, front part.Front) (detect.Detector, error)

	// sumRate returns the rate bound of a linear detector that is made from this knowledge,
	// and then meets the actual channel.
	sumRate(d *part.Detector, front *frontEnd, actual truth) (float64, error)
}

// estimator returns what is known from the outputs of a block of pilots.
type estimator func(z []float64) (knowledge, error)

// jointReceiver takes the outputs of the pilots and then those of all the data, as [detect.Joint] does.
type jointReceiver interface {
	DetectBlock(bits []byte, z []float64) error
	LLRBlock(llr, z []float64) error
	ExtrinsicBlock(llr, z, priors []float64) error
}

// transmission is the data of a trial, a block at a time. All points get the same symbols,
// and the same noise at their own strength.
type transmission interface {
	// next draws the next block, and returns how many of the Vectors it holds.
	next() (vectors int, err error)
	// samples returns what arrives of the block, with the samples of each time in a column.
	samples(noiseVar float64) (dense.Matrix, error)
	// appendBits appends the bits of the block, in the order that detectors give them.
	appendBits(bits []byte) []byte
}
